"""Rotator protocols (no I/O), the driver that speaks them, and the control loop."""
