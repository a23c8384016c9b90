"""From a picture to the force that moves the curve: channel, polarity, levels and noise."""
