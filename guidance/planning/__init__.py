"""Ground code: it may allocate, raise and use scipy."""
