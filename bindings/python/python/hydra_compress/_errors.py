"""The exceptions. A bad argument is a `TypeError` or a `ValueError`, and a failed read or write an `OSError`."""


class HydraError(Exception):
    """The base of the errors of this package. `offset` is where in the compressed bytes the cause lies, if known."""

    offset: int | None = None


class NotHydraError(HydraError):
    """The bytes are in another format, follow the end of a stream, or are a pack where a stream is needed."""


class TruncatedError(HydraError, EOFError):
    """The compressed bytes end too early."""


class CorruptError(HydraError):
    """The compressed bytes fail their checksum or break a rule of the format."""


class UnsupportedError(HydraError):
    """The compressed bytes need a newer version of Hydra."""


class NeedsBaseError(HydraError):
    """The stream needs the dictionary or the old file that has this `hash`, and was given none or another."""

    hash: int


class OutputLimitError(HydraError):
    """The output is larger than `max_size`, or than its buffer."""


class NotInPackError(HydraError, KeyError):
    """The pack has no file of that name."""

    def __str__(self) -> str:
        # A `KeyError` would put the message in quotes.
        return Exception.__str__(self)


class BadEntryError(HydraError):
    """A file or a folder cannot be packed, merged or unpacked."""
