"""The version, apart from the package itself so that importing it leads in no circle."""

__version__ = "0.2.0"
