"""Outlines as data: where their files are, how those are read, their rings, and how far apart they lie."""
