"""The paper's method: a curve moves with velocity = curvature + force until it rests."""
