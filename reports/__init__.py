"""Printable reports: the same blocks and drawings as HTML and as PDF."""
