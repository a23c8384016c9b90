"""Following the sides of pixels that part two labels.

A node is a corner of pixels, from (0, 0) to (width, height). Headings 0 to 3 are right, down, left and
up. A node where three or four borders meet is a junction. Outside the image the label is 0.
"""

from curvseg_cli.jit.arrays import Bytes, Indices, LabelImage
from curvseg_cli.jit.decorators import helper, kernel

START, CLOSED, LEFT, RIGHT = range(4)  # rows of the table of chains


@helper
def quadrant(image: LabelImage, x: int, y: int, heading: int) -> int:
    """The label on the left of the side that leaves a node. That on its right is the previous heading's."""
    column, row = x - (heading == 1 or heading == 2), y - (heading >= 2)
    return int(image[row, column]) if 0 <= row < image.shape[0] and 0 <= column < image.shape[1] else 0


@helper
def exits(image: LabelImage, x: int, y: int) -> int:
    """One bit for each heading in which a border leaves a node."""
    bits, right = 0, quadrant(image, x, y, 3)
    for heading in range(4):
        left = quadrant(image, x, y, heading)
        bits |= (left != right) << heading
        right = left
    return bits


@helper
def is_junction(bits: int) -> bool:
    """Whether three or more are set."""
    fewer = bits & (bits - 1)
    return fewer & (fewer - 1) != 0


@kernel("i8(i4[:, ::1], i8, i8)")
def count_sides(image: LabelImage, start: int, stop: int) -> int:
    """The sides that part two labels, above and to the left of the pixels in some rows, or on the rim."""
    height, width = image.shape
    count = 0
    for y in range(start, stop):
        row, above = image[y], image[max(y - 1, 0)]
        count += int(row[0] != 0) + int(row[width - 1] != 0)
        for x in range(width - 1):
            count += row[x] != row[x + 1]
        for x in range(width):
            count += row[x] != above[x]
        for _ in range(int(y == 0) + int(y == height - 1)):
            for x in range(width):
                count += row[x] != 0
    return count


@kernel("i8(i4[:, ::1], u1[:, ::1], i8[::1], i8[:, ::1], i8[:, ::1])")
def follow_borders(
    image: LabelImage, walked: Bytes, nodes: Indices, corners: Indices, chains: Indices
) -> int:
    """Write x and y of each chain's corners, and its column of the table. Returns the number of chains.

    `walked` has the bits of `exits` for each node, and is zero on entry. `nodes` is scratch.
    """
    height, width = image.shape
    found = 0
    for y in range(height + 1):
        above, below = image[max(y - 1, 0)], image[min(y, height - 1)]
        for x in range(width + 1):
            inner = 0 < x < width and 0 < y < height
            if inner and above[x - 1] == above[x] and below[x - 1] == below[x]:
                continue
            if exits(image, x, y):
                nodes[found] = y * (width + 1) + x
                found += 1

    count, at = 0, 0
    for closed in range(2):  # what is left once the chains from junctions are walked has none
        for node in nodes[:found]:
            first_y, first_x = divmod(node, width + 1)
            bits = exits(image, first_x, first_y)
            for first_heading in range(4 if closed or is_junction(bits) else 0):
                if not (bits & ~walked[first_y, first_x]) >> first_heading & 1:
                    continue
                x, y, heading, before = first_x, first_y, first_heading, -1
                chains[START, count], chains[CLOSED, count] = at, closed
                chains[LEFT, count] = quadrant(image, x, y, heading)
                chains[RIGHT, count] = quadrant(image, x, y, (heading + 3) % 4)
                count += 1
                while True:
                    if heading != before:
                        corners[0, at], corners[1, at], before = x, y, heading
                        at += 1
                    walked[y, x] |= 1 << heading
                    x += int(heading == 0) - int(heading == 2)
                    y += int(heading == 1) - int(heading == 3)
                    back, onward = 1 << (heading ^ 2), exits(image, x, y)
                    walked[y, x] |= back
                    if is_junction(onward):
                        break
                    onward &= ~back
                    heading = (onward >> 1) - (onward >> 3)  # the place of its one bit
                    if x == first_x and y == first_y and heading == first_heading:
                        break
                if not closed:
                    corners[0, at], corners[1, at] = x, y
                    at += 1
    chains[START, count] = at
    return count
