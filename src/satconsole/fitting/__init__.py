"""Orbits from measurements. No I/O."""
