"""From a file or an array to the force that moves the curve."""
