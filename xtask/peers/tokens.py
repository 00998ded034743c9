"""The tokens that terms, patterns, guards and symbol declarations share."""

import re
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from errors import PeerError

T = TypeVar("T")

_TOKEN = re.compile(
    r"""
      (?P<blank>    \s+ | \#[^\n]* )
    | (?P<float>    \d+ (?: \.\d+ (?:[eE][+-]?\d+)? | [eE][+-]?\d+ ) )
    | (?P<int>      \d+ )
    | (?P<mark>     _(?!\w) | && | \|\| | [=!<>]= | [-+*/%!<>=|@:,(){}\[\]] | \?(?!\w) )
    | (?P<variable> \?\w+ )
    | (?P<name>     \w+ | '(?:[^'\\]|\\.)*' )
    | (?P<string>   "(?:[^"\\]|\\.)*" )
    | (?P<stray>    . )
    """,
    re.VERBOSE,
)
_ESCAPE = re.compile(r"\\(?:u\{([0-9a-fA-F]+)\}|(.))")
_ESCAPED = {"\\": "\\", "'": "'", '"': '"', "n": "\n", "r": "\r", "t": "\t"}


class Token(NamedTuple):
    """`kind` is a group name of `_TOKEN`, `end`, or for punctuation the punctuation itself."""

    kind: str
    text: str


class Tokens:
    """A cursor over the tokens of one text."""

    def __init__(self, text: str) -> None:
        found = (match for match in _TOKEN.finditer(text) if match.lastgroup != "blank")
        self._tokens = [*map(_token, found), Token("end", "")]
        self._position = 0

    def peek(self, ahead: int = 0) -> str:
        """The kind of a coming token."""
        return self._tokens[min(self._position + ahead, len(self._tokens) - 1)].kind

    def accept(self, kind: str) -> bool:
        """Skip the next token if it is a `kind`."""
        found = self.peek() == kind
        self._position += found
        return found

    def expect(self, kind: str) -> str:
        """Consume a `kind` and return its text."""
        if not self.accept(kind):
            raise self.unexpected(f"`{kind}`")
        return self._tokens[self._position - 1].text

    def separated(self, item: Callable[[], T], close: str) -> tuple[T, ...]:
        """Read comma-separated items, up to and including `close`."""
        items = []
        while not self.accept(close):
            items.append(item())
            if self.peek() != close:
                self.expect(",")
        return tuple(items)

    def unexpected(self, wanted: str) -> PeerError:
        found = "the end" if self.peek() == "end" else f"`{self._tokens[self._position].text}`"
        return PeerError(f"expected {wanted}, found {found}")


def _token(match: re.Match[str]) -> Token:
    kind, text = str(match.lastgroup), match[0]
    if kind == "mark":
        return Token(text, text)
    if kind == "variable":
        return Token(kind, text[1:])
    if kind in ("name", "string") and text[0] in "'\"":
        return Token(kind, _ESCAPE.sub(_unescape, text[1:-1]))
    return Token(kind, text)


def _unescape(match: re.Match[str]) -> str:
    try:
        return chr(int(match[1], 16)) if match[1] else _ESCAPED[match[2]]
    except (KeyError, ValueError, OverflowError):
        raise PeerError(f"bad escape `{match[0]}`") from None
