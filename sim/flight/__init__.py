"""The one closed loop: sensors, guidance, thruster, truth. The serial bench plugs its own ports into it."""
