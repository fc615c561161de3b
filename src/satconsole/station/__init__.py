"""The Station, which takes commands and publishes status and events, and what it is built from."""
