"""What guidance believes of the time, the thruster and the orbit, whatever the manoeuvre."""
