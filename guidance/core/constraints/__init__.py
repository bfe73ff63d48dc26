"""When the thruster may fire, and where it may point, whatever the manoeuvre."""
