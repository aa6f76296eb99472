"""The exceptions of the package. A call that is refused leaves the network as it was."""


class Error(Exception):
    """The base of all the others."""


class InvalidInputError(Error, ValueError):
    """An argument has the wrong unit, name, shape or type, or makes no sense."""


class ModelError(InvalidInputError):
    """A model has mistakes. The message shows each with its line and a caret."""


class ForeignHandleError(InvalidInputError):
    """A population, projection, drive or monitor belongs to another network."""


class NotFiniteError(Error, ArithmeticError):
    """A variable became NaN or infinite during a run."""


class TooLargeError(Error, MemoryError):
    """A size is beyond a limit, or beyond the memory that is left."""


class UnsupportedError(Error, NotImplementedError):
    """The request is meaningful, but cannot be carried out here."""


class FileError(Error, OSError):
    """A file could not be read or written."""


class DamagedError(FileError):
    """A checkpoint is truncated or altered, or is none at all."""


class BusyError(Error, RuntimeError):
    """The network is in the middle of another call."""
