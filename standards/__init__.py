"""Standards for fire flow: their thresholds, kept as TOML profiles, and the verdicts drawn from them."""
