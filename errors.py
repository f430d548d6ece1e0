"""The error that users can mend themselves."""


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place in it and the remedy."""
