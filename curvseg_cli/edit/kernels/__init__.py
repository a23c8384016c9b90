"""The compiled loops that part objects."""
