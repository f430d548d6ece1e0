"""Thresholds as TOML profiles, and the verdicts drawn from them."""
