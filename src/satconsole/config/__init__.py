"""The config file: what it may hold, where it lives, and how it is read and edited."""
