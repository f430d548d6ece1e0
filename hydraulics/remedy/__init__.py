"""Which pipes to replace so that failing hydrants pass."""
