"""The choice of pipes to replace so that failing hydrants pass."""
