"""Draws the sample images from their outlines. Run `make samples`."""
