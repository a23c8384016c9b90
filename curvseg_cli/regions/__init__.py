"""What the user and the file say of the regions, and the polygons that come of them."""
