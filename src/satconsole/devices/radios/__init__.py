"""Radio protocols, their drivers, and the control loop that keeps a radio on frequency."""
