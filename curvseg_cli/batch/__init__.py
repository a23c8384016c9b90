"""Many images, unattended: which input goes to which output, and where the work runs."""
