"""The flight core for a mission: a library, its source and its header, a known-answer test and an FMU."""
