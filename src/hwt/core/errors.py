"""The errors that hwt raises on purpose. Each message is one line that names the cause."""


class HwtError(Exception):
    """Base class of every deliberate error."""


class InputError(HwtError, ValueError):
    """The request is malformed, meaningless or past a limit."""


class ComputationError(HwtError, ArithmeticError):
    """The request is sound, but the method cannot deliver it."""


class NotRealError(InputError, TypeError):
    """A complex result is used where only a real one will do."""


class FileError(HwtError):
    """A file cannot be read or written, or is damaged."""


class AccuracyWarning(UserWarning):
    """A result has fewer digits than were asked for, or its error cannot be relied on."""


class InputWarning(UserWarning):
    """The input is legal, but probably not what was meant."""


def excerpt(text: object, width: int = 60) -> str:
    """Quote a user's text on one line of bounded length."""
    shown = str(text)
    return repr(shown if len(shown) <= width else shown[: width - 3] + "...")
