"""Terms and patterns, as the Rust side parsed them, turned into MatchPy expressions."""

from typing import Any, TypeAlias

import matchpy

from errors import PeerError

Foreign: TypeAlias = Any
"""One of MatchPy's objects, which have no static types."""

Parsed: TypeAlias = Any
"""JSON from `xtask/tasks/src/peers/matchpy.rs`, which describes it."""


class Vocabulary:
    """The Python classes and constants that stand for a workload's heads, classes and atoms.

    Each is in `namespace` under an identifier, which guards and generated code refer to. MatchPy
    orders a symbol against an application by class name, so all symbol classes start with
    `Class` and all heads with `Head`: otherwise its order of operands would not be transitive.
    """

    def __init__(self, workload: Parsed) -> None:
        self.namespace: dict[str, Foreign] = {}
        self._laws = workload["laws"]
        self._parents = workload["parents"]
        self._heads: dict[str, Foreign] = {}
        self._classes: dict[str, Foreign] = {}
        self._identifiers: dict[str, str] = {}

    def head(self, name: str) -> Foreign:
        if name not in self._heads:
            # Arity plays no part in MatchPy's matching, and a fixed one excludes one-identity.
            head = matchpy.Operation.new(
                repr(name),
                matchpy.Arity.variadic,
                f"Head{len(self._heads)}",
                **self._laws.get(name, {}),
            )
            head.properties = frozenset()
            self._heads[name] = self.namespace[head.__name__] = head
        return self._heads[name]

    def atom_class(self, name: str) -> Foreign:
        if name not in self._classes:
            parent = self._parents.get(name)
            base = self.atom_class(parent) if parent else matchpy.Symbol
            made = type(f"Class{len(self._classes)}", (base,), {"properties": frozenset()})
            self._classes[name] = self.namespace[made.__name__] = made
        return self._classes[name]

    def atom(self, class_name: str, value: object, properties: list[str]) -> Foreign:
        name = f"{class_name}:{value!r}"
        if name not in self._identifiers:
            symbol = self.atom_class(class_name)(name)
            symbol.value = value
            symbol.properties = frozenset(properties)
            identifier = self._identifiers[name] = f"atom{len(self._identifiers)}"
            self.namespace[identifier] = symbol
        return self.namespace[self._identifiers[name]]

    def source(self, expression: Foreign) -> str:
        """Python text whose value in `namespace` is the ground `expression`."""
        if expression is None:
            return "None"
        if isinstance(expression, matchpy.Symbol):
            return self._identifiers[expression.name]
        return f"{type(expression).__name__}({', '.join(map(self.source, expression))})"

    def expression(self, parsed: Parsed) -> Foreign:
        """A term or a pattern."""
        match parsed:
            case ["atom", class_name, value, properties]:
                return self.atom(class_name, value, properties)
            case ["apply", head, arguments]:
                return self.head(head)(*map(self.expression, arguments))
            case ["wild", name, None]:
                return matchpy.Wildcard.dot(name)
            case ["wild", name, class_name]:
                return matchpy.Wildcard.symbol(name, self.atom_class(class_name))
            case ["optional", name, default]:
                return matchpy.Wildcard.optional(name, self.expression(default))
            case ["sequence", name, least]:
                return matchpy.Wildcard.plus(name) if least else matchpy.Wildcard.star(name)
            case ["named", name, inner]:
                expression = self.expression(inner)
                expression.variable_name = name
                return expression
        raise PeerError(f"unknown form {parsed!r}")
