"""Flight code: fixed memory, capped loops, status codes, and no I/O, clock or randomness.

It is plain Python that can be printed as C. A name with no unit is canonical: the belt's radius, speed and angular
rate are 1, and so is mu. Nothing here is public.
"""
