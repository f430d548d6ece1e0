"""The tables, sentences, drawings and reports of the sprinkler studies."""
