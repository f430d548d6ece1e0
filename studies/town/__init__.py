"""A model with its hydrants and areas, which most studies start from."""
