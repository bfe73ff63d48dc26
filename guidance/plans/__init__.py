"""A plan of each kind of manoeuvre: what it predicts, how it is stored, and how it fills the core's memory."""
