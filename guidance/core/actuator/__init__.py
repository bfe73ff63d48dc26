"""The thruster: when it may fire, where it may point, and how a solution's demand becomes a command.

Only this package writes the Actuator. The predictors of every manoeuvre take the limits from here too.
"""
