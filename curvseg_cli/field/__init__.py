"""The threshold search: the levels of an image that the plain model does not explain."""
