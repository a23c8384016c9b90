"""Files of outlines: where they are, how they are read, and how far apart their shapes lie."""
