"""Terms and patterns as MatchPy expressions, and MatchPy expressions as terms."""

from typing import Any, TypeAlias

import matchpy

from errors import PeerError
from syntax import Compound, Named, Pattern, Wildcard
from terms import Atom, Term
from workload import Declaration, Workload

Foreign: TypeAlias = Any
"""One of MatchPy's objects, which have no static types."""


class Vocabulary:
    """The Python classes and constants that stand for a workload's heads, classes and atoms.

    Each is in `namespace` under an identifier, which guards and generated code refer to. MatchPy
    orders a symbol against an application by class name, so all symbol classes start with
    `Class` and all heads with `Head`: otherwise its order of operands would not be transitive.
    """

    def __init__(self, workload: Workload) -> None:
        self.workload = workload
        self.namespace: dict[str, Foreign] = {}
        self._heads: dict[str, Foreign] = {}
        self._classes: dict[str, Foreign] = {}
        self._atoms: dict[Atom, Foreign] = {}
        self._identifiers: dict[str, str] = {}
        self._originals: dict[str, Atom] = {}

    def head(self, name: str) -> Foreign:
        if name not in self._heads:
            laws = self.workload.store.operation(name)
            # Arity plays no part in MatchPy's matching, and a fixed one excludes one-identity.
            head = matchpy.Operation.new(
                repr(name),
                matchpy.Arity.variadic,
                f"Head{len(self._heads)}",
                associative=laws.associative,
                commutative=laws.commutative,
                one_identity=laws.one_identity,
            )
            head.original = name
            head.properties = frozenset()
            self._heads[name] = self.namespace[head.__name__] = head
        return self._heads[name]

    def atom_class(self, name: str) -> Foreign:
        if name not in self._classes:
            parent = self.workload.parents.get(name)
            base = self.atom_class(parent) if parent else matchpy.Symbol
            made = type(f"Class{len(self._classes)}", (base,), {"properties": frozenset()})
            self._classes[name] = self.namespace[made.__name__] = made
        return self._classes[name]

    def atom(self, atom: Atom) -> Foreign:
        if atom not in self._atoms:
            declaration = Declaration(atom.kind)
            if atom.kind == "Symbol":
                declaration = self.workload.symbols.get(str(atom.value), declaration)
            symbol = self.atom_class(declaration.class_name)(f"{atom.kind}:{atom.value!r}")
            symbol.value = atom.value
            symbol.properties = declaration.properties
            identifier = f"atom{len(self._atoms)}"
            self._atoms[atom] = self.namespace[identifier] = symbol
            self._identifiers[symbol.name] = identifier
            self._originals[symbol.name] = atom
        return self._atoms[atom]

    def term(self, term: Term) -> Foreign:
        if isinstance(term, Atom):
            return self.atom(term)
        return self.head(term.head)(*map(self.term, term.arguments))

    def original(self, expression: Foreign) -> Term:
        """The inverse of `term`."""
        if isinstance(expression, matchpy.Symbol):
            return self._originals[expression.name]
        return self.workload.store.apply(expression.original, map(self.original, expression))

    def source(self, expression: Foreign) -> str:
        """Python text whose value in `namespace` is the ground `expression`."""
        if expression is None:
            return "None"
        if isinstance(expression, matchpy.Symbol):
            return self._identifiers[expression.name]
        return f"{type(expression).__name__}({', '.join(map(self.source, expression))})"

    def pattern(self, pattern: Pattern, parent: str | None = None) -> Foreign:
        match pattern:
            case Atom():
                return self.atom(pattern)
            case Wildcard():
                return self._wildcard(pattern)
            case Compound(head, arguments):
                return self.head(head)(*(self.pattern(part, head) for part in arguments))
            case Named(name, inner):
                return self._named(name, inner, parent)

    def _named(self, name: str, inner: Pattern, parent: str | None) -> Foreign:
        expression = self.pattern(inner)
        if expression.variable_name or isinstance(expression, matchpy.Symbol):
            raise PeerError(f"MatchPy cannot state `?{name} @` on an atom or a variable")
        if (
            parent is not None
            and self.workload.store.operation(parent).associative
            and type(expression) in (matchpy.Wildcard, self.head(parent))
        ):
            raise PeerError(f"MatchPy cannot limit `?{name}` to one operand of `{parent}`")
        expression.variable_name = name
        return expression

    def _wildcard(self, wildcard: Wildcard) -> Foreign:
        name = wildcard.name
        if wildcard.default is not None:
            if wildcard.class_name or name is None:
                raise PeerError("MatchPy cannot state a default with a class or without a name")
            return matchpy.Wildcard.optional(name, self.term(wildcard.default))
        if wildcard.class_name:
            return matchpy.Wildcard.symbol(name, self.atom_class(wildcard.class_name))
        if wildcard.repeat == "*":
            return matchpy.Wildcard.star(name)
        if wildcard.repeat == "+":
            return matchpy.Wildcard.plus(name)
        return matchpy.Wildcard.dot(name)
