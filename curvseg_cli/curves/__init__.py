"""With --curves, the last stage: few lines and cubic Bézier curves along the true edge."""
