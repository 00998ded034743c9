"""Guards as MatchPy constraints.

Each conjunct is a `CustomConstraint` of its own, so it runs as soon as its variables are bound.
It is compiled to one flat Python expression, which the code generator inlines. Conjuncts that
differ only in their variables share a function, which is how MatchPy recognises equal constraints.
"""

from collections.abc import Collection, Iterable

import matchpy

from errors import PeerError
from matchpy_terms import Foreign, Parsed, Vocabulary


class Guards:
    """Makes the constraints of a set's patterns."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._functions: dict[str, Foreign] = {}
        vocabulary.namespace.update(
            quotient=_quotient,
            remainder=_remainder,
            all_free_of=_all_free_of,
            integer=lambda value: vocabulary.atom("Int", value, []),
        )

    def constraint(self, conjunct: Parsed, sequences: Collection[str]) -> Foreign:
        translator = _Conjunct(self._vocabulary, sequences)
        body = translator.test(conjunct, True)
        parameters = translator.parameters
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

    def __init__(self, vocabulary: Vocabulary, sequences: Collection[str]) -> None:
        self.parameters: dict[str, str] = {}
        """The Python name of each variable, numbered by first use."""
        self._vocabulary = vocabulary
        self._sequences = sequences

    def test(self, condition: Parsed, outcome: bool) -> str:
        """Text that is true when `condition` has a value and that value is `outcome`."""
        match condition:
            case ["not", [operand]]:
                return self.test(operand, not outcome)
            case ["all" | "any", [only]]:
                return self.test(only, outcome)
            case ["all" | "any" as kind, [first, *rest]]:
                decisive = kind == "any"
                both = f"{self.test(first, not decisive)} and {self.test([kind, rest], outcome)}"
                return f"({self.test(first, decisive)} or {both})" if outcome == decisive else both
        needs: list[str] = []
        check = self._check(condition, needs)
        return " and ".join([*dict.fromkeys(needs), check if outcome else f"not {check}"])

    def _check(self, condition: Parsed, needs: list[str]) -> str:
        match condition:
            case ["equal", operands]:
                return " == ".join(self._term(operand, needs) for operand in operands)
            case ["order", mark, operands]:
                sides = (self._number(side, needs, ("Int", "Float")) for side in operands)
                return f" {mark} ".join(sides)
            case ["has", name, [subject]]:
                return f"{name!r} in {self._term(subject, needs)}.properties"
            case ["is", name, [subject]]:
                return f"isinstance({self._term(subject, needs)}, {self._class(name)})"
            case ["free_of", [["variable", name], part]] if name in self._sequences:
                return f"all_free_of({self._parameter(name)}, {self._term(part, needs)})"
            case ["free_of", [whole, part]]:
                whole_text = self._term(whole, needs)
                return f"{self._term(part, needs)} not in {whole_text}"
        raise PeerError(f"unknown condition {condition!r}")

    def _term(self, expression: Parsed, needs: list[str]) -> str:
        match expression:
            case ["atom", *_]:
                return self._vocabulary.source(self._vocabulary.expression(expression))
            case ["variable", name]:
                return ("*" if name in self._sequences else "") + self._parameter(name)
            case ["apply", head, arguments]:
                parts = ", ".join(self._term(argument, needs) for argument in arguments)
                return f"{self._vocabulary.head(head).__name__}({parts})"
        return f"integer({self._computed(expression, needs)})"

    def _number(self, expression: Parsed, needs: list[str], classes: tuple[str, ...]) -> str:
        match expression:
            case ["atom", class_name, value, _] if class_name in classes:
                return repr(value)
            case ["len" | "sum" | "arithmetic", *_]:
                return self._computed(expression, needs)
        term = self._term(expression, needs)
        needs.append(f"isinstance({term}, ({', '.join(map(self._class, classes))}))")
        return f"{term}.value"

    def _computed(self, expression: Parsed, needs: list[str]) -> str:
        match expression:
            case ["len", name]:
                return f"len({self._parameter(name)})"
            case ["sum", name]:
                items = self._parameter(name)
                needs.append(f"all(isinstance(item, {self._class('Int')}) for item in {items})")
                value = f"sum(item.value for item in {items})"
            case ["arithmetic", mark, operands]:
                first, second = (self._number(operand, needs, ("Int",)) for operand in operands)
                value = f"({first} {mark} {second})"
                if mark in "/%":
                    needs.append(f"{second} != 0")
                    value = f"{'quotient' if mark == '/' else 'remainder'}({first}, {second})"
            case _:
                raise PeerError(f"unknown expression {expression!r}")
        needs.append(f"-2**63 <= {value} < 2**63")
        return value

    def _parameter(self, name: str) -> str:
        return self.parameters.setdefault(name, f"v{len(self.parameters)}")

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
