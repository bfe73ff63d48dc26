"""A schedule that ends on a target by a date, or as soon as it can. Station changes and small transfers both use it.

A manoeuvre gives it `fly_trial`, which flies the trial and writes its miss, and whatever that function needs.
"""
