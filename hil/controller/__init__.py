"""The emulated thruster controller."""
