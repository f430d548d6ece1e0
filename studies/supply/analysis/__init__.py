"""The calculations of the supply studies. They give numbers and codes, and no sentences."""
