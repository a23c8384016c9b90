"""The loops of the plain model and of the network."""
