"""The layers of the network. Maps are (height, width, channels), with a margin of zeros."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.jit.decorators import kernel

LANES = 16  # output channels that are summed at once
SPAN = 6  # pixels that are; their sums then fill 12 of the 16 registers of AVX2
FLOAT = 4  # bytes
FUSED = ("contract",)  # lets a product and a sum be one instruction


@intrinsic  # type: ignore[untyped-decorator]
def convolve_span(_: Any, *arguments: Any) -> Any:
    """out[:SPAN, :LANES] = max(bias + three rows of inputs[:SPAN, :run] @ weights[:run, :LANES], 0).

    Takes the address and the bytes to the next row of the outputs, the inputs and the weights; then the
    bytes to the inputs' next row of pixels, and `run`. It is written in vectors, since the compiler keeps
    the sums of plain loops in memory and not in registers.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        numbers = [builder.extract_value(values[0], index) for index in range(len(arguments))]
        (out, inputs, weights), (down, run) = (numbers[0:2], numbers[2:4], numbers[4:6]), numbers[6:]
        whole, scalar = run.type, ir.FloatType()
        vector, pixels = ir.VectorType(scalar, LANES), [whole(pixel) for pixel in range(SPAN)]

        def place(matrix: Any, row: Any, kind: Any, column: Any = pixels[0]) -> Any:
            address = builder.add(matrix[0], builder.mul(row, matrix[1]))
            return builder.gep(builder.inttoptr(address, kind.as_pointer()), [column])

        sums = [builder.load(place(weights, builder.mul(run, whole(3)), vector), align=FLOAT)] * SPAN
        for _ in range(3):
            entry, loop, end = builder.block, builder.append_basic_block(), builder.append_basic_block()
            builder.branch(loop)
            builder.position_at_end(loop)
            firsts, variables = [whole(0), *sums], [builder.phi(kind) for kind in (whole, *[vector] * SPAN)]
            term, sums = variables[0], []
            factors = builder.load(place(weights, term, vector), align=FLOAT)
            for pixel, total in zip(pixels, variables[1:], strict=True):
                one = builder.load(place(inputs, pixel, scalar, term))
                one = builder.insert_element(vector(None), one, whole(0))
                spread = builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), LANES)(None))
                sums.append(builder.fadd(total, builder.fmul(spread, factors, flags=FUSED), flags=FUSED))
            following = builder.add(term, whole(1))
            for variable, first, later in zip(variables, firsts, [following, *sums], strict=True):
                variable.add_incoming(first, entry)
                variable.add_incoming(later, loop)
            builder.cbranch(builder.icmp_signed("<", following, run), loop, end)
            builder.position_at_end(end)
            inputs[0] = builder.add(inputs[0], down)
            weights[0] = builder.add(weights[0], builder.mul(run, weights[1]))
        for pixel, total in zip(pixels, sums, strict=True):
            positive = builder.select(builder.fcmp_ordered(">", total, vector(None)), total, vector(None))
            builder.store(positive, place(out, pixel, vector), align=FLOAT)

    return types.void(types.StarArgTuple([types.intp] * len(arguments))), generate


@kernel("void(f4[:, :, ::1], f4[:, ::1], i8, i8, f4[:, :, ::1])")
def convolve_maps(maps: Pixels, weights: Pixels, stride: int, width: int, out: Pixels) -> None:
    """Write `out`, whose inner rows have `width` pixels: 3 × 3 taps, a bias, and 0 for what is negative.

    `weights` has a row for each tap and input channel, and then the biases. The right margins of `maps` and
    `out` have room for a whole SPAN, and the output channels are a multiple of LANES.
    """
    run, outputs = 3 * maps.shape[2], out.shape[2]
    step, row_bytes, down = stride * maps.strides[1], FLOAT * outputs, maps.strides[0]
    for y in range(len(out)):
        is_inner = 0 < y < len(out) - 1
        for lane in range(0, outputs if is_inner else 0, LANES):
            factors = weights[0, lane:].ctypes.data
            for x in range(0, width, SPAN):
                sums, inputs = (
                    out[y, x + 1, lane:].ctypes.data,
                    maps[stride * (y - 1), stride * x].ctypes.data,
                )
                convolve_span(sums, row_bytes, inputs, step, factors, row_bytes, down, run)
        for x in range(out.shape[1]):
            for channel in range(0 if is_inner and 0 < x <= width else outputs):
                out[y, x, channel] = 0.0


@kernel("void(f4[:, :, :], f4[:, :, ::1])")
def gather_squares(planes: Pixels, maps: Pixels) -> None:
    """Make each 2 × 2 pixels of the planes one of the maps. The last row or column of an odd size repeats."""
    count, height, width = planes.shape
    for y in range((height + 1) // 2):
        for plane in range(count):
            upper, lower = planes[plane, 2 * y], planes[plane, min(2 * y + 1, height - 1)]
            for x in range((width + 1) // 2):
                square, right = maps[y + 1, x + 1, 4 * plane :], min(2 * x + 1, width - 1)
                square[0], square[1], square[2], square[3] = (
                    upper[2 * x],
                    upper[right],
                    lower[2 * x],
                    lower[right],
                )


@kernel("void(f4[:, :, ::1], f4[::1], f4[:, :, ::1], i8)")
def merge_maps(maps: Pixels, gates: Pixels, below: Pixels, width: int) -> None:
    """Multiply each channel by its gate, and add the maps `below`, which are half as large."""
    for y in range(len(maps) - 2):
        for x in range(width):
            pixel, coarse = maps[y + 1, x + 1], below[y // 2 + 1, x // 2 + 1]
            for channel in range(len(gates)):
                pixel[channel] = pixel[channel] * gates[channel] + coarse[channel]
