"""Between pixels and outlines: blurring, sampling, tracing and drawing."""
