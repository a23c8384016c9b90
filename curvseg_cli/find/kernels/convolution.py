"""One layer of the network. Maps are (height, width, channels), with a margin of zeros."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from curvseg_cli.jit.arrays import Pixels
from curvseg_cli.jit.decorators import kernel

LANES = 16  # output channels that are summed at once
SPAN = 6  # pixels that are; their sums then fill 12 of the 16 registers of AVX2
FLOAT = 4  # bytes


@intrinsic  # type: ignore[untyped-decorator]
def add_products(_: Any, *arguments: Any) -> Any:
    """sums[pixel, :LANES] += inputs[pixel, :count] @ weights[:count, :LANES], for SPAN pixels.

    Takes the address and the bytes from row to row of the sums, the inputs and the weights, and the count.
    It is written in vectors, as the compiler would keep the sums of plain loops in memory: a third as fast.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        *matrices, count = (builder.extract_value(values[0], index) for index in range(len(arguments)))
        whole, scalar = count.type, ir.FloatType()
        vector = ir.VectorType(scalar, LANES)

        def place(matrix: int, row: Any, kind: Any, column: Any = None) -> Any:
            address = builder.add(matrices[2 * matrix], builder.mul(row, matrices[2 * matrix + 1]))
            return builder.gep(builder.inttoptr(address, kind.as_pointer()), [column or whole(0)])

        pixels = [whole(pixel) for pixel in range(SPAN)]
        before = [builder.load(place(0, pixel, vector), align=FLOAT) for pixel in pixels]
        entry, loop, end = builder.block, builder.append_basic_block(), builder.append_basic_block()
        builder.branch(loop)
        builder.position_at_end(loop)
        term, sums, after = builder.phi(whole), [builder.phi(vector) for _ in pixels], []
        weights = builder.load(place(2, term, vector), align=FLOAT)
        for pixel, total in zip(pixels, sums, strict=True):
            one = builder.insert_element(vector(None), builder.load(place(1, pixel, scalar, term)), whole(0))
            spread = builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), LANES)(None))
            product = builder.fmul(spread, weights, flags=("contract",))
            after.append(builder.fadd(total, product, flags=("contract",)))
        following = builder.add(term, whole(1))
        for variable, first, later in zip(
            [term, *sums], [whole(0), *before], [following, *after], strict=True
        ):
            variable.add_incoming(first, entry)
            variable.add_incoming(later, loop)
        builder.cbranch(builder.icmp_signed("<", following, count), loop, end)
        builder.position_at_end(end)
        for pixel, total in zip(pixels, after, strict=True):
            builder.store(total, place(0, pixel, vector), align=FLOAT)

    return types.void(types.StarArgTuple([types.intp] * len(arguments))), generate


@kernel("void(f4[:, :, ::1], f4[:, ::1], i8, i8, f4[:, :, ::1])")
def convolve_maps(maps: Pixels, weights: Pixels, stride: int, width: int, out: Pixels) -> None:
    """Write `width` pixels of each inner row of `out`: 3 × 3 taps, a bias, and 0 for what is negative.

    `weights` has a row for each tap and input channel, and then the biases. The right margins of `maps` and
    `out` have room for a whole SPAN, and the output channels are a multiple of LANES.
    """
    run, outputs = 3 * maps.shape[2], out.shape[2]
    biases, row_bytes = weights[3 * run], FLOAT * outputs
    for y in range(len(out) - 2):
        row = out[y + 1]
        for x in range(1, width + 1):
            for channel in range(outputs):
                row[x, channel] = biases[channel]
        for tap in range(3):
            for lane in range(0, outputs, LANES):
                factors = weights[tap * run, lane:].ctypes.data
                for x in range(0, width, SPAN):
                    sums, inputs = (
                        row[x + 1, lane:].ctypes.data,
                        maps[stride * y + tap, stride * x].ctypes.data,
                    )
                    add_products(sums, row_bytes, inputs, stride * maps.strides[1], factors, row_bytes, run)
        for x in range(1, width + 2):
            for channel in range(outputs):
                row[x, channel] = max(row[x, channel], 0) if x <= width else 0
