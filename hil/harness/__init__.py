"""The host side of the bench: the simulator's loop with its ports on serial lines."""
