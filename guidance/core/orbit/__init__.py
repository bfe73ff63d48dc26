"""The planar orbit: its equations, elements and frames."""
