"""What the Station keeps on disk, and the hooks that it runs."""
