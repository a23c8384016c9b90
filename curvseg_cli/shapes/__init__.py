"""Outlines that curvseg did not just trace: where they are, how they are read, and how far apart they lie."""
