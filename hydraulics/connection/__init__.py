"""A sprinkler service and the mains that feed it."""
