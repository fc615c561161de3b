"""Cells, colours, tables, charts and maps: the parts that panels draw with."""
