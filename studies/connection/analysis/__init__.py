"""The figures, verdicts and reason codes of applications for a sprinkler connection."""
