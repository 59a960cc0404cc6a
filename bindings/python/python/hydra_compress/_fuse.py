"""Keeping a stream from going on after it has lost bytes."""

from types import TracebackType

from ._errors import HydraError


class Fuse:
    """A context that an exception blows, a `KeyboardInterrupt` included. Entering it then fails."""

    def __init__(self) -> None:
        self._cause: str | None = None

    @property
    def is_blown(self) -> bool:
        return self._cause is not None

    def __enter__(self) -> None:
        if self._cause is not None:
            raise HydraError(f"the stream is incomplete, since an earlier call failed with {self._cause}")

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        if error is not None:
            self._cause = repr(error)
