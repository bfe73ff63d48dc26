"""Elements, frames, the force model, the shadow and the propagator."""
