"""A folder for each kind of manoeuvre: its law, its solver and its validator."""
