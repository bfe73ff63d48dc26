"""Telemetry for a mission control system: the packet stream, its XTCE dictionary, and a Yamcs to show it."""
