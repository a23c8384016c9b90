"""Changes to the map before it is fitted: cutting objects apart, dropping, filling and sieving them."""
