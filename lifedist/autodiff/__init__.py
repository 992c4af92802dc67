"""Record a formula written in NumPy, and differentiate it exactly."""
