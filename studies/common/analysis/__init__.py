"""The calculations that several studies share. They give numbers and codes, and no sentences."""
