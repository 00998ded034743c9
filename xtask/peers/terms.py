"""Ground terms in normal form.

Applications are interned, so `==` is equality modulo the laws and takes constant time.
Nothing here recurses on a term's depth.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Operation:
    """The arity and laws of a head. The defaults describe an undeclared one."""

    arity: int | None = None
    associative: bool = False
    commutative: bool = False
    one_identity: bool = False


@dataclass(frozen=True)
class Atom:
    """A symbol or a literal. `kind` is the name of its built-in class."""

    kind: Literal["Symbol", "Int", "Float", "Str"]
    value: str | int | float


@dataclass(frozen=True, eq=False)
class Application:
    """A head with arguments. Only a `Store` makes these."""

    head: str
    arguments: tuple["Term", ...]
    serial: int


Term = Atom | Application


class Store:
    """Builds normal forms under the laws of one set."""

    def __init__(self, operations: Mapping[str, Operation]) -> None:
        self._operations = operations
        self._applications: dict[tuple[str, tuple[Term, ...]], Application] = {}

    def operation(self, head: str) -> Operation:
        return self._operations.get(head, Operation())

    def apply(self, head: str, arguments: Iterable[Term]) -> Term:
        laws = self.operation(head)
        flat: list[Term] = []
        for argument in arguments:
            if laws.associative and isinstance(argument, Application) and argument.head == head:
                flat.extend(argument.arguments)
            else:
                flat.append(argument)
        if laws.one_identity and len(flat) == 1:
            return flat[0]
        key = (head, unordered(flat) if laws.commutative else tuple(flat))
        if key not in self._applications:
            self._applications[key] = Application(*key, serial=len(self._applications))
        return self._applications[key]


def unordered(terms: Iterable[Term]) -> tuple[Term, ...]:
    """The same tuple for every permutation of `terms`."""
    return tuple(sorted(terms, key=_rank))


def _rank(term: Term) -> tuple[int, str]:
    return (term.serial, "") if isinstance(term, Application) else (-1, repr(term))


def bottom_up(root: Term) -> Iterator[Term]:
    """Each distinct subterm of `root` once, after its arguments."""
    seen: set[Term] = set()
    stack = [(root, False)]
    while stack:
        term, expanded = stack.pop()
        if expanded:
            yield term
        elif term not in seen:
            seen.add(term)
            stack.append((term, True))
            if isinstance(term, Application):
                stack.extend((argument, False) for argument in reversed(term.arguments))
