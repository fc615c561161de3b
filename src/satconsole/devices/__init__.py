"""Device protocols, links, drivers, their supervision and simulators."""
