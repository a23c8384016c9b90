"""From the bytes of an image file to its samples, and from samples to one grey channel."""
