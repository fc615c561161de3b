"""The first-day check: moves and tunes a station's devices after asking, and reports on them."""
