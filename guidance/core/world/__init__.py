"""The light onboard model of the real sky: forces, shadows, and where a programme really ends."""
