"""A folder for each kind of manoeuvre: its keys, plan, judge, wording and plots."""
