"""A transfer between orbits: its dynamics, its corrector, its validator and its steering. mu is 1."""
