"""What is done to whole objects."""
