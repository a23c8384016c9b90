"""With --curves or --arcs, the last stage: few lines and Bézier curves or arcs along the true edge."""
