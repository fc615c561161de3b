"""Element and transponder files, downloads and the local store."""
