"""A station change by the burn scheduler: one with a date, or one that the thruster cannot fly as a single burn."""
