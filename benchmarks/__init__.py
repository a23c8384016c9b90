"""Measures curvseg beside its peers and draws the figures of the docs. Run `make bench` or `make figures`."""
