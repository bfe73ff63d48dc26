"""The conformance suite for thruster controllers."""
