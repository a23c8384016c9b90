"""Images and outlines, from files and arrays."""
