"""Errors, text, times and files: what every layer shares."""
