"""The engine: the command line, run in a Python of its own."""
