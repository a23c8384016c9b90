"""The output folder: naming, replacing and resuming results."""
