"""Readers of registers, which are the tables and GIS layers that users bring. Start at ``reader.py``."""
