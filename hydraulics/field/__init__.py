"""Measurements from the field, and what is fitted to them."""
