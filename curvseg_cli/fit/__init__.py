"""The last stage: few vertices, placed so that the polygon explains the grey values best."""
