"""The mode machine, and what it runs each cycle."""
