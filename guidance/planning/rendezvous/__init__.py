"""Solar-electric trajectories about the Sun, with gravity assists. docs/rendezvous.md gives the method."""
