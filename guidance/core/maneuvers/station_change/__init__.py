"""A move along a near-circular orbit, by the Titus-Alfano law."""
