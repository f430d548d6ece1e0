"""The studies. Each answers one question in three stages: options, analysis and output."""
