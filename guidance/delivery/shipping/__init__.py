"""Compile ahead of need: for a wheel, or before the tests."""
