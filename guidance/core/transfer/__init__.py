"""A transfer between orbits: its dynamics, its corrector, and how the executive flies it. mu is 1."""
