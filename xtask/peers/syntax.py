"""Parsers for terms, expressions, and the part of the pattern language that a peer can state."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from errors import PeerError
from terms import Atom, Store, Term
from tokens import Tokens

T = TypeVar("T")


@dataclass(frozen=True)
class Wildcard:
    """`?name:Class=default`, or with `repeat` (`*` or `+`) a sequence variable."""

    name: str | None
    class_name: str | None = None
    default: Term | None = None
    repeat: str | None = None


@dataclass(frozen=True)
class Compound:
    """`head(arguments)` in a pattern."""

    head: str
    arguments: tuple["Pattern", ...]


@dataclass(frozen=True)
class Named:
    """`?name @ inner`, where `inner` takes exactly one term."""

    name: str
    inner: "Pattern"


Pattern = Atom | Wildcard | Compound | Named


@dataclass(frozen=True)
class Variable:
    name: str


@dataclass(frozen=True)
class Call:
    """An application of a head, a built-in, or one of the user's predicates or functions."""

    name: str
    arguments: tuple["Expression", ...]


@dataclass(frozen=True)
class Not:
    operand: "Expression"


@dataclass(frozen=True)
class Binary:
    """An infix operation. Unary minus is read as a subtraction from zero."""

    operator: str
    left: "Expression"
    right: "Expression"


Expression = Atom | Variable | Call | Not | Binary

ORDERINGS = ("<", "<=", ">", ">=")
ARITHMETIC = ("+", "-", "*", "/", "%")
_PRECEDENCE = (("||",), ("&&",), ("==", "!=", *ORDERINGS), ("+", "-"), ("*", "/", "%"))
_UNSUPPORTED = {
    "|": "an alternative",
    "!": "a negation",
    "{": "a context variable",
    "?": "an optional subpattern",
    "*": "a repeated subpattern",
    "+": "a repeated subpattern",
}


def parse_term(text: str, store: Store) -> Term:
    return _whole(text, lambda tokens: _term(tokens, store.apply))


def parse_foreign_term(text: str, apply: Callable[[str, list[Term]], Term]) -> Term:
    """Parse a term in prefix notation, leaving the meaning of its heads to `apply`."""
    return _whole(text, lambda tokens: _term(tokens, apply))


def parse_pattern(text: str, store: Store) -> Pattern:
    return _whole(text, lambda tokens: _pattern(tokens, store))


def parse_expression(text: str) -> Expression:
    return _whole(text, _expression)


def conjuncts(guard: Expression) -> list[Expression]:
    """The operands of the outermost chain of `&&`."""
    if isinstance(guard, Binary) and guard.operator == "&&":
        return conjuncts(guard.left) + conjuncts(guard.right)
    return [guard]


def mentions(expression: Expression) -> list[str]:
    """Every occurrence of a variable, left to right."""
    match expression:
        case Variable(name):
            return [name]
        case Call(_, arguments):
            return [name for argument in arguments for name in mentions(argument)]
        case Not(operand):
            return mentions(operand)
        case Binary(_, left, right):
            return mentions(left) + mentions(right)
    return []


def subpatterns(pattern: Pattern, parent: str = "") -> Iterator[tuple[Pattern, str]]:
    """Every part of `pattern`, with the head it stands under."""
    yield pattern, parent
    if isinstance(pattern, Named):
        yield from subpatterns(pattern.inner, parent)
    elif isinstance(pattern, Compound):
        for argument in pattern.arguments:
            yield from subpatterns(argument, pattern.head)


def sequence_variables(pattern: Pattern) -> dict[str, list[str]]:
    """For each sequence variable, the heads its occurrences stand under."""
    heads: dict[str, list[str]] = {}
    for part, parent in subpatterns(pattern):
        if isinstance(part, Wildcard) and part.repeat and part.name:
            heads.setdefault(part.name, []).append(parent)
    return heads


def _whole(text: str, parse: Callable[[Tokens], T]) -> T:
    tokens = Tokens(text)
    result = parse(tokens)
    tokens.expect("end")
    return result


def _atom(tokens: Tokens) -> Atom:
    sign = -1 if tokens.accept("-") else 1
    match tokens.peek():
        case "int":
            return Atom("Int", sign * int(tokens.expect("int")))
        case "float":
            return Atom("Float", sign * float(tokens.expect("float")))
        case "string" if sign == 1:
            return Atom("Str", tokens.expect("string"))
        case "name" if sign == 1:
            return Atom("Symbol", tokens.expect("name"))
    raise tokens.unexpected("a term")


def _head(tokens: Tokens) -> str | None:
    """Consume `name(` if it comes next."""
    if (tokens.peek(), tokens.peek(1)) != ("name", "("):
        return None
    name = tokens.expect("name")
    tokens.expect("(")
    return name


def _term(tokens: Tokens, apply: Callable[[str, list[Term]], Term]) -> Term:
    # An explicit stack: the results of rewriting can be tens of thousands of levels deep.
    unfinished: list[tuple[str, list[Term]]] = []
    while True:
        if (head := _head(tokens)) is not None:
            unfinished.append((head, []))
            continue
        term = apply(*unfinished.pop()) if unfinished and tokens.accept(")") else _atom(tokens)
        if not unfinished:
            return term
        unfinished[-1][1].append(term)
        if tokens.peek() != ")":
            tokens.expect(",")


def _unsupported(construct: str) -> PeerError:
    return PeerError(f"the peer cannot state {construct}")


def _pattern(tokens: Tokens, store: Store) -> Pattern:
    name = None
    if (tokens.peek(), tokens.peek(1)) == ("variable", "@"):
        name = tokens.expect("variable")
        tokens.expect("@")
    pattern = _primary(tokens, store)
    if tokens.peek() in _UNSUPPORTED:
        raise _unsupported(_UNSUPPORTED[tokens.peek()])
    if name is None:
        return pattern
    if isinstance(pattern, Wildcard) and pattern.repeat:
        if pattern.name is not None:
            raise _unsupported("two names for one sequence")
        return Wildcard(name, repeat=pattern.repeat)
    return Named(name, pattern)


def _primary(tokens: Tokens, store: Store) -> Pattern:
    if (head := _head(tokens)) is not None:
        return Compound(head, tokens.separated(lambda: _pattern(tokens, store), ")"))
    if tokens.peek() in ("_", "variable"):
        return _wildcard(tokens, store)
    if tokens.accept("("):
        group = tokens.separated(lambda: _pattern(tokens, store), ")")
        if len(group) != 1:
            raise _unsupported("a group of subpatterns")
        return group[0]
    if tokens.peek() == "!":
        raise _unsupported(_UNSUPPORTED["!"])
    return _atom(tokens)


def _wildcard(tokens: Tokens, store: Store) -> Wildcard:
    name = None if tokens.accept("_") else tokens.expect("variable")
    if tokens.peek() == "(":
        raise _unsupported("a head variable")
    if tokens.peek() in ("*", "+"):
        return Wildcard(name, repeat=tokens.expect(tokens.peek()))
    class_name = tokens.expect("name") if tokens.accept(":") else None
    default = _term(tokens, store.apply) if tokens.accept("=") else None
    return Wildcard(name, class_name, default)


def _expression(tokens: Tokens, level: int = 0) -> Expression:
    if level == len(_PRECEDENCE):
        return _operand(tokens)
    left = _expression(tokens, level + 1)
    while tokens.peek() in _PRECEDENCE[level]:
        left = Binary(tokens.expect(tokens.peek()), left, _expression(tokens, level + 1))
    return left


def _operand(tokens: Tokens) -> Expression:
    if tokens.accept("!"):
        return Not(_operand(tokens))
    if tokens.peek(1) not in ("int", "float") and tokens.accept("-"):
        return Binary("-", Atom("Int", 0), _operand(tokens))
    if tokens.accept("("):
        inner = _expression(tokens)
        tokens.expect(")")
        return inner
    if tokens.peek() == "variable":
        return Variable(tokens.expect("variable"))
    if (name := _head(tokens)) is not None:
        return Call(name, tokens.separated(lambda: _expression(tokens), ")"))
    return _atom(tokens)
