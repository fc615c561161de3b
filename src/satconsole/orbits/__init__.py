"""Elements, propagation, passes, the Sun and Moon, and coverage. No I/O."""
