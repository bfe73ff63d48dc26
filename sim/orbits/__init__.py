"""Time scales, frames, and the orbit files that operators exchange."""
