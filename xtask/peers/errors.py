"""The failures that a driver reports as a message and exit status 1."""

from collections.abc import Iterator
from contextlib import contextmanager


class PeerError(Exception):
    """The input is malformed, the peer cannot state it, or the peer failed."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Prefix the message of any failure in the block with `place`."""
    try:
        yield
    except PeerError as error:
        raise PeerError(f"{place}: {error}") from error
