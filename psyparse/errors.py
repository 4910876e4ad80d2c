"""What psyparse raises and warns with."""


class InputError(ValueError):
    """Input that cannot be used. The message is one line naming the place and the cause."""


class PsyparseWarning(UserWarning):
    """Something the user should know about a result that was still produced."""
