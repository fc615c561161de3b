"""The console: a Textual face on a Station."""
