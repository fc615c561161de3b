"""Transponders, Doppler, dial following and the link budget. No I/O."""
