"""A set's rules as a Maude functional module.

The equations are those a Maude user would write. Maude matches the top of an associative left side
against any part of an argument list, and lets any variable under such a head take several operands.
So a sequence variable that only carries the other operands along is dropped, `?x+` becomes a plain
variable, and so does `?x @ _`, which may then take more than one operand.

So Maude may rewrite where we do not, and it promises no order among equations. A set for which
either matters shows differing normal forms.
"""

from collections import Counter
from collections.abc import Mapping

from errors import PeerError, located
from syntax import (
    Call,
    Compound,
    Expression,
    Named,
    Pattern,
    Variable,
    Wildcard,
    mentions,
    parse_expression,
    parse_foreign_term,
    parse_pattern,
    sequence_variables,
    subpatterns,
)
from terms import Atom, Term
from workload import Entry, Workload


class Signature:
    """Maude's operators for heads and atoms. Their names are made up, as ours can be any text."""

    def __init__(self, workload: Workload) -> None:
        self.workload = workload
        self.declarations: list[str] = []
        self._names: dict[Atom | tuple[str, int], str] = {}
        self._atoms: dict[Term, Atom] = {}
        self._heads: dict[str, str] = {}

    def constant(self, atom: Atom) -> str:
        if atom not in self._names:
            name = self._declare(atom, 0, "")
            self._atoms[Atom("Symbol", name)] = atom
        return self._names[atom]

    def operator(self, head: str, count: int) -> str:
        """The operator for `head` with `count` arguments: one per count, unless associative."""
        laws = self.workload.store.operation(head)
        attributes = "assoc " * laws.associative + "comm " * (laws.commutative and count > 1)
        if (laws.associative and count < 2) or (laws.one_identity and count == 1):
            raise PeerError(f"Maude cannot state `{head}` with fewer than two arguments")
        if laws.commutative and not laws.associative and count > 2:
            raise PeerError(f"Maude cannot state the commutative `{head}` with {count} arguments")
        key = (head, 2 if laws.associative else count)
        if key not in self._names:
            self._heads[self._declare(key, key[1], attributes)] = head
        return self._names[key]

    def apply(self, head: str, arguments: list[str]) -> str:
        operator = self.operator(head, len(arguments))
        return f"{operator}({', '.join(arguments)})" if arguments else operator

    def text(self, term: Term) -> str:
        # An explicit stack, as a subject may be as deep as a result.
        pieces: list[str] = []
        pending: list[Term | str] = [term]
        while pending:
            item = pending.pop()
            if isinstance(item, str):
                pieces.append(item)
            elif isinstance(item, Atom):
                pieces.append(self.constant(item))
            else:
                pieces.append(self.operator(item.head, len(item.arguments)))
                for index, argument in enumerate(reversed(item.arguments)):
                    pending += [", " if index else ")", argument]
                pending += ["("] if item.arguments else []
        return "".join(pieces)

    def original(self, text: str) -> Term:
        """The term that Maude printed as `text`."""
        store = self.workload.store

        def leaf(term: Term) -> Term:
            if not isinstance(term, Atom):
                return term
            return self._atoms.get(term) or store.apply(self._heads[str(term.value)], ())

        def apply(operator: str, arguments: list[Term]) -> Term:
            return store.apply(self._heads[operator], map(leaf, arguments))

        return leaf(parse_foreign_term(text, apply))

    def _declare(self, key: Atom | tuple[str, int], arity: int, attributes: str) -> str:
        name = self._names[key] = f"o{len(self._names)}"
        suffix = f"[{attributes.strip()}] " if attributes else ""
        self.declarations.append(f"op {name} : {'Term ' * arity}-> Term {suffix}.")
        return name


def equations(signature: Signature) -> list[str]:
    found = []
    for entry in signature.workload.entries:
        if entry.replace is not None:
            with located(f"rule `{entry.name}`"):
                found.append(_Equation(signature, entry, entry.replace).text())
    if not found:
        raise PeerError("the set has no rules: no pattern has a `replace`")
    return found


class _Equation:
    """Translates one rule."""

    def __init__(self, signature: Signature, entry: Entry, replace: str) -> None:
        if entry.when is not None:
            raise PeerError("no translation to Maude for a guard")
        self._signature = signature
        self._store = signature.workload.store
        self._left = parse_pattern(entry.pattern, self._store)
        self._right = parse_expression(replace)
        self._sequences: Mapping[str, list[str]] = sequence_variables(self._left)
        self._occurrences = Counter(
            part.name for part, _ in subpatterns(self._left) if isinstance(part, Wildcard | Named)
        )
        self._variables: dict[str | int, str] = {}

    def text(self) -> str:
        left, right = self._left, self._right
        if isinstance(left, Wildcard | Named):
            raise PeerError("Maude cannot state a rule whose whole pattern is a variable")
        if isinstance(left, Compound) and self._store.operation(left.head).associative:
            left, right = self._leave_remainder_to_maude(left, right)
        return f"eq {self._pattern(left, '')} = {self._expression(right, '')} ."

    def _leave_remainder_to_maude(
        self, left: Compound, right: Expression
    ) -> tuple[Pattern, Expression]:
        """Drop the sequence variables that Maude's matching of a part of the list stands in for."""
        commutative = self._store.operation(left.head).commutative
        arguments = list(left.arguments)
        ends = range(len(arguments)) if commutative else (0, len(arguments) - 1)
        open_ends = [bool(arguments) and self._takes_any_operands(arguments[end]) for end in ends]
        if not (any(open_ends) if commutative else all(open_ends)):
            raise PeerError(f"Maude would also apply it to a part of a longer `{left.head}`")
        if not isinstance(right, Call) or right.name != left.head:
            return left, right
        results = list(right.arguments)
        for end in sorted(set(ends), reverse=True):
            rest = arguments[end]
            if not (isinstance(rest, Wildcard) and rest.repeat == "*" and rest.name):
                continue
            places = results if commutative else results[-1:] if end else results[:1]
            carried = Variable(rest.name) in places and mentions(right).count(rest.name) == 1
            if carried and self._occurrences[rest.name] == 1:
                del arguments[end]
                results.remove(Variable(rest.name))
        return Compound(left.head, tuple(arguments)), Call(left.head, tuple(results))

    def _takes_any_operands(self, pattern: Pattern) -> bool:
        return isinstance(pattern, Wildcard) and (
            pattern.name is None or self._occurrences[pattern.name] == 1
        )

    def _pattern(self, pattern: Pattern, parent: str) -> str:
        match pattern:
            case Atom():
                return self._signature.constant(pattern)
            case Compound(head, arguments):
                return self._signature.apply(head, [self._pattern(a, head) for a in arguments])
            case Named(name, Wildcard(None, None, None, None)):
                return self._variable(name)
            case Wildcard(name, None, None, repeat):
                if repeat == "*" or (repeat and not self._store.operation(parent).associative):
                    raise PeerError(
                        f"Maude cannot state `{f'?{name}' if name else '_'}{repeat}` here: only `+`"
                        " under an associative head, or a `*` that the replacement keeps in place"
                    )
                return self._variable(name)
        raise PeerError("no translation to Maude for a class, a default or a named subpattern")

    def _expression(self, expression: Expression, parent: str) -> str:
        match expression:
            case Atom():
                return self._signature.constant(expression)
            case Variable(name):
                if any(head != parent for head in self._sequences.get(name, ())):
                    raise PeerError(f"Maude cannot move the sequence `?{name}` to another head")
                return self._variable(name)
            case Call(head, arguments) if head in self._signature.workload.operations:
                parts = [self._expression(argument, head) for argument in arguments]
                if len(parts) == 1 and self._store.operation(head).one_identity:
                    return parts[0]
                return self._signature.apply(head, parts)
            case Call(name, _):
                raise PeerError(f"Maude cannot call the function `{name}`")
        raise PeerError("no translation to Maude for arithmetic")

    def _variable(self, name: str | None) -> str:
        count = len(self._variables)
        return self._variables.setdefault(count if name is None else name, f"V{count}:Term")
