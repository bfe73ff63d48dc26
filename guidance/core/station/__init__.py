"""A station change as the executive flies it."""
