"""The generated scenes that the network learns from, and its training. docs/finding.md has the method."""
