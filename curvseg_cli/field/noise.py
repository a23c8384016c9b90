"""How much noise counts as none."""

CLEAN = 0.025  # of the contrast: noise that sharpening leaves far from the half level
