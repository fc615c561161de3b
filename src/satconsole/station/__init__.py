"""The Station, which takes commands and publishes status and events, and its parts."""
