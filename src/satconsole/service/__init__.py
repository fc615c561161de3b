"""The Station as a process of its own: its socket, its locks, and the handles on it."""
