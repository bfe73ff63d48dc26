"""Minimum-time extremals in Cartesian coordinates. This folder is compiled as a whole."""
