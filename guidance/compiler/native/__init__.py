"""From printed C to machine code that Python can call."""
