"""The contact log: its entries, its file, ADIF, and logbooks on the web."""
