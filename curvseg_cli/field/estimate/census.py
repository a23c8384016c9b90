"""What counting neighbours tells of a mask: its shapes, and whether it has any."""

import math
from dataclasses import dataclass

import numpy as np

from curvseg_cli.jit.arrays import Flags

CLINGING = 0.15  # correlation of neighbours; uneven noise makes less, and a line 1 px wide makes 0.5
SURELY = 4.0  # standard deviations of the number of pairs that chance makes


@dataclass(frozen=True)
class Census:
    pixels: int
    area: int  # pixels that are set
    pairs: int  # of set pixels that share a side
    squares: int  # of 2 × 2 set pixels

    @classmethod
    def of(cls, mask: Flags) -> "Census":
        beside, above = mask[:, 1:] & mask[:, :-1], mask[1:] & mask[:-1]
        area, *pairs, squares = (
            int(np.count_nonzero(m)) for m in (mask, beside, above, beside[1:] & beside[:-1])
        )
        return cls(mask.size, area, sum(pairs), squares)

    @property
    def perimeter(self) -> float:
        return (4 * self.area - 2 * self.pairs) * math.pi / 4  # stairs are 4/π times too long

    @property
    def width(self) -> float:
        """Of a stroke that has this area and this perimeter."""
        return 2 * self.area / self.perimeter if self.area else 0.0

    @property
    def length(self) -> float:
        """perimeter² / 4π area: the number of equal discs that have this area and this perimeter."""
        return self.perimeter**2 / (4 * math.pi * self.area) if self.area else 1.0

    @property
    def roundness(self) -> float:
        """Objects less holes, over the length: 1 for equal discs, and near 0 for strokes."""
        return (self.area - self.pairs + self.squares) / self.length

    @property
    def clustered(self) -> bool:
        """Whether set pixels lie together more than those of white noise do, whatever its distribution."""
        share = self.area / self.pixels
        chance = 2 * self.area * share
        needed = max(CLINGING * 2 * self.area * (1 - share), SURELY * math.sqrt(chance + 0.5) * (1 - share))
        return self.pairs - chance > needed
