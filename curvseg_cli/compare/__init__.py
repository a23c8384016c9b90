"""The regression check: whether two sets of outlines agree."""
