"""Checking a station, and taking one over from another tracker."""
