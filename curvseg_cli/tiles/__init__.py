"""An image that is too large for memory, outlined a tile at a time."""
