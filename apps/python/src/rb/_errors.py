class Error(Exception):
    """Whatever rb reports. Raised as it is when the process cannot be started, has ended, or fails unexpectedly."""


class InputError(Error, ValueError):
    """The input is at fault. The message names the place, the cause and the cure."""


class RunError(Error, RuntimeError):
    """The input was accepted, but the run cannot go on."""


class RbWarning(UserWarning):
    """One of rb's warnings."""
