"""Elementary functions, small algebra and the integrator."""
