"""The console and its terminal: starting, ending, and sending only what changed."""
