"""The estimate of the time and the orbit, whatever the manoeuvre. Only this package writes the Navigator."""
