"""Guards as MatchPy constraints.

Each conjunct is a `CustomConstraint` of its own, so it runs as soon as its variables are bound.
It is compiled to one flat Python expression, which the code generator inlines. Conjuncts that
differ only in their variables share a function, which is how MatchPy recognises equal constraints.
"""

from collections.abc import Collection, Iterable

import matchpy

from errors import PeerError
from matchpy_terms import Foreign, Vocabulary
from syntax import (
    ARITHMETIC,
    ORDERINGS,
    Binary,
    Call,
    Expression,
    Not,
    Variable,
    conjuncts,
    mentions,
)
from terms import Atom


class Guards:
    """Makes the constraints of a set's patterns."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._functions: dict[str, Foreign] = {}
        vocabulary.namespace.update(
            quotient=_quotient,
            remainder=_remainder,
            all_free_of=_all_free_of,
            integer=lambda value: vocabulary.atom(Atom("Int", value)),
        )

    def constraints(self, guard: Expression, sequences: Collection[str]) -> list[Foreign]:
        return [self._constraint(conjunct, sequences) for conjunct in conjuncts(guard)]

    def _constraint(self, conjunct: Expression, sequences: Collection[str]) -> Foreign:
        names = dict.fromkeys(mentions(conjunct))
        parameters = {name: f"v{index}" for index, name in enumerate(names)}
        body = _Conjunct(self._vocabulary, parameters, sequences).test(conjunct, True)
        if body not in self._functions:
            source = f"lambda {', '.join(parameters.values())}: {body}"
            self._functions[body] = eval(source, self._vocabulary.namespace)
            self._functions[body].body = body
        renaming = {parameter: name for name, parameter in parameters.items()}
        return matchpy.CustomConstraint(self._functions[body]).with_renamed_vars(renaming)


class _Conjunct:
    """Translates one conjunct to Python text.

    An expression with no value must fail the guard without raising. So the translation of a value
    appends to `needs` the conditions under which it has one, and `test` checks those first.
    """

    def __init__(
        self, vocabulary: Vocabulary, parameters: dict[str, str], sequences: Collection[str]
    ) -> None:
        self._vocabulary = vocabulary
        self._parameters = parameters
        self._sequences = sequences

    def test(self, expression: Expression, outcome: bool) -> str:
        """Text that is true when `expression` has a value and that value is `outcome`."""
        match expression:
            case Not(operand):
                return self.test(operand, not outcome)
            case Binary("&&" | "||" as operator, left, right):
                decisive = operator == "||"
                both = f"{self.test(left, not decisive)} and {self.test(right, outcome)}"
                return f"({self.test(left, decisive)} or {both})" if outcome == decisive else both
        needs: list[str] = []
        check = self._check(expression, needs)
        return " and ".join([*dict.fromkeys(needs), check if outcome else f"not {check}"])

    def _check(self, expression: Expression, needs: list[str]) -> str:
        match expression:
            case Binary("==" | "!=" as operator, left, right):
                return f"{self._term(left, needs)} {operator} {self._term(right, needs)}"
            case Binary(operator, left, right) if operator in ORDERINGS:
                sides = (self._number(side, needs, floats=True) for side in (left, right))
                return f" {operator} ".join(sides)
            case Call("has", (subject, Atom(_, name))):
                return f"{str(name)!r} in {self._term(subject, needs)}.properties"
            case Call("is", (subject, Atom(_, name))):
                return f"isinstance({self._term(subject, needs)}, {self._class(str(name))})"
            case Call("free_of", (Variable(name), part)) if name in self._sequences:
                return f"all_free_of({self._parameters[name]}, {self._term(part, needs)})"
            case Call("free_of", (whole, part)):
                return f"{self._term(part, needs)} not in {self._term(whole, needs)}"
            case Call(name, _):
                raise PeerError(f"MatchPy cannot call the Rust predicate `{name}`")
        raise PeerError("the guard is not a truth value")

    def _term(self, expression: Expression, needs: list[str]) -> str:
        match expression:
            case Atom():
                return self._vocabulary.source(self._vocabulary.atom(expression))
            case Variable(name) if name in self._sequences:
                raise PeerError(f"no translation for the sequence `?{name}` used as a term")
            case Variable(name):
                return self._parameters[name]
            case Call(head, arguments) if head in self._vocabulary.workload.operations:
                parts = ", ".join(self._argument(argument, needs) for argument in arguments)
                return f"{self._vocabulary.head(head).__name__}({parts})"
        return f"integer({self._computed(expression, needs)})"

    def _argument(self, expression: Expression, needs: list[str]) -> str:
        if isinstance(expression, Variable) and expression.name in self._sequences:
            return f"*{self._parameters[expression.name]}"
        return self._term(expression, needs)

    def _number(self, expression: Expression, needs: list[str], floats: bool = False) -> str:
        kinds = ("Int", "Float") if floats else ("Int",)
        match expression:
            case Atom(kind, value) if kind in kinds:
                return repr(value)
            case Binary():
                return self._computed(expression, needs)
            case Call(name, _) if name not in self._vocabulary.workload.operations:
                return self._computed(expression, needs)
        term = self._term(expression, needs)
        needs.append(f"isinstance({term}, ({', '.join(map(self._class, kinds))}))")
        return f"{term}.value"

    def _computed(self, expression: Expression, needs: list[str]) -> str:
        match expression:
            case Call("len", (Variable(name),)):
                return f"len({self._parameters[name]})"
            case Call("sum", (Variable(name),)):
                items = self._parameters[name]
                needs.append(f"all(isinstance(item, {self._class('Int')}) for item in {items})")
                value = f"sum(item.value for item in {items})"
            case Binary(operator, left, right) if operator in ARITHMETIC:
                first, second = self._number(left, needs), self._number(right, needs)
                value = f"({first} {operator} {second})"
                if operator in "/%":
                    needs.append(f"{second} != 0")
                    value = f"{'quotient' if operator == '/' else 'remainder'}({first}, {second})"
            case Call(name, _):
                raise PeerError(f"MatchPy cannot call the Rust function `{name}`")
            case _:
                raise PeerError("no translation for a truth value used as a term")
        needs.append(f"-2**63 <= {value} < 2**63")
        return value

    def _class(self, name: str) -> str:
        return str(self._vocabulary.atom_class(name).__name__)


def _quotient(dividend: int, divisor: int) -> int:
    """Division that rounds towards zero, as Rust's does."""
    magnitude = abs(dividend) // abs(divisor)
    return magnitude if (dividend < 0) == (divisor < 0) else -magnitude


def _remainder(dividend: int, divisor: int) -> int:
    return dividend - divisor * _quotient(dividend, divisor)


def _all_free_of(sequence: Iterable[Foreign], part: Foreign) -> bool:
    return all(part not in element for element in sequence)
