"""One reader for every table or layer that users bring."""
