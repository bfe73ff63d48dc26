"""The simulated world: Cartesian and three-dimensional, sharing no dynamics with guidance."""
