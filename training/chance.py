"""The random numbers and fields that scenes are made of."""

import math

import cv2
import numpy as np

SIDE = 160  # px of a scene
FINE = 2  # shapes are drawn so many times larger, which gives their edges shades


def blur(image: np.ndarray, sigma: float) -> np.ndarray:
    """A wide one is made on a reduced copy."""
    if sigma < 4:
        return cv2.GaussianBlur(image, (0, 0), max(sigma, 0.1), borderType=cv2.BORDER_REPLICATE)
    small = cv2.resize(image, (max(round(2 * len(image) / sigma), 4),) * 2, interpolation=cv2.INTER_AREA)
    return cv2.resize(blur(small, 2), image.shape[:2])


def reduced(image: np.ndarray) -> np.ndarray:
    """From the size of the shapes to that of the scene."""
    return cv2.resize(image.astype(np.float32, copy=False), (SIDE, SIDE), interpolation=cv2.INTER_AREA)


class Chance(np.random.Generator):
    """A generator with the draws that scenes need."""

    def __init__(self, *seed: int) -> None:
        super().__init__(np.random.PCG64(seed))

    def often(self, share: float) -> bool:
        return self.random() < share

    def log(self, low: float, high: float) -> float:
        """Evenly on a logarithmic scale."""
        return low * (high / low) ** self.random()

    def sign(self) -> int:
        return 1 if self.often(0.5) else -1

    def pick(self, options):
        return options[self.integers(len(options))]

    def field(self, grain: float, side: int = SIDE) -> np.ndarray:
        """Smooth noise with a deviation of 1, whose bumps are about `grain` px wide."""
        if grain <= 1:
            return self.standard_normal((side, side), np.float32)
        nodes = self.standard_normal((math.ceil(1.42 * side / grain) + 4,) * 2, np.float32)
        turn = cv2.getRotationMatrix2D((0, 0), self.uniform(0, 90), 1 / grain)
        turn[:, 2] = (len(nodes) - 1) / 2 - turn[:, :2] @ (side / 2, side / 2)
        flags = cv2.WARP_INVERSE_MAP | (cv2.INTER_CUBIC if grain > 3 else cv2.INTER_LINEAR)
        return 1.2 * cv2.warpAffine(nodes, turn, (side, side), flags=flags, borderMode=cv2.BORDER_REFLECT)

    def texture(self, grain: float) -> np.ndarray:
        """Noise of one or several grains: mottled, veined, spotted or streaked."""
        values = self.field(grain)
        while self.often(0.5) and grain > 1.5:
            grain /= self.uniform(2, 3)
            values = 0.85 * (values + self.uniform(0.3, 0.9) * self.field(grain))
        kind = self.random()
        if kind < 0.12:
            return self.sign() * 1.7 * (np.abs(values) - 0.8)
        if kind < 0.27:
            return self.sign() * 2.5 * np.maximum(values - 0.8, 0)
        if kind < 0.32:
            streaks = cv2.resize(values[:, : SIDE // 8], (SIDE, SIDE))
            return streaks if self.often(0.5) else streaks.T
        return values

    def ramp(self) -> np.ndarray:
        """A plane in any direction, from about -1 to 1."""
        angle, steps = self.uniform(0, 2 * math.pi), np.linspace(-1, 1, SIDE, dtype=np.float32)
        return math.cos(angle) * steps + math.sin(angle) * steps[:, None]

    def colour(self, spread: float) -> np.ndarray:
        """A direction among the colours, about `spread` radians from grey."""
        direction = 1 + spread * 1.2 * self.standard_normal(3)
        return (direction * math.sqrt(3) / np.linalg.norm(direction)).astype(np.float32)
