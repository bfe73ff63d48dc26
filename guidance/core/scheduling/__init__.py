"""The burn scheduler: the burns that meet up to six conditions at a given time, on the least propellant.

A flight through the force model gives a linear model of what thrust at any time does to those conditions (`flight`,
`model`). On that model the problem is convex, if the thruster may be throttled and switched at will (`relaxation`).
Its answer is rounded to burns that the thruster can make (`timing`), whose edges and directions are then optimised
(`polish`, `search`). The manoeuvre repeats this until the flight agrees with the model.
"""
