"""What the studies share: option groups, the loaded scenario, the runner and the result."""
