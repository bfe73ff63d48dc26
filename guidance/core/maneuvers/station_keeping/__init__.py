"""Station keeping, on a receding horizon.

Each re-solve coasts to the end of the horizon, chooses where to be instead (`aim`), and has the burn scheduler get
there (`resolve`). Half of that schedule is flown, and then the next is made. `box` watches the result.
"""
