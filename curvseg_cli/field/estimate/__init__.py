"""What an image says of itself: its noise, its polarity, and the grey of background and object."""
