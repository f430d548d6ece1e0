"""The figures and verdicts of the sprinkler studies."""
