"""The error that users see without a traceback."""


class InputError(ValueError):
    """A bad file, flag or parameter. The message names the file, the place and the cause."""
