"""What the console knows and remembers, apart from how it is drawn."""
