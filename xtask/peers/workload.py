"""Reads a driver's three inputs: a JSON set, its subjects, and matcher-gen's answers.

matcher-gen has already accepted the set and the subjects, so they are not validated again.
"""

import json
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from errors import PeerError, located
from syntax import parse_term
from terms import Operation, Store, Term
from tokens import Tokens


@dataclass(frozen=True)
class Declaration:
    """A symbol's class and properties. The defaults describe an undeclared one."""

    class_name: str = "Symbol"
    properties: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Entry:
    """A pattern of the set, unparsed: a driver need not understand those it has no use for."""

    name: str
    pattern: str
    when: str | None
    replace: str | None


@dataclass(frozen=True)
class Workload:
    operations: dict[str, Operation]
    parents: dict[str, str]
    """The parent of each declared class; `Symbol` for one that names none."""
    symbols: dict[str, Declaration]
    entries: list[Entry]
    store: Store
    subjects: list[Term]
    answers: list[Any]
    """For each subject, the wanted field of its line of `--json` output."""


def load(set_path: Path, subjects_path: Path, answers_path: Path, field: str) -> Workload:
    with located(str(set_path)):
        document = _json(_read(set_path))
        if not isinstance(document, dict) or "patterns" not in document:
            raise PeerError("not a pattern set: it has no `patterns`")
    operations = {
        name: Operation(
            arity=fields.get("arity"),
            associative=bool(fields.get("associative")),
            commutative=bool(fields.get("commutative")),
            one_identity=bool(fields.get("one_identity")),
        )
        for name, fields in _table(document, "operations")
    }
    parents = {
        name: fields.get("parent") or "Symbol" for name, fields in _table(document, "classes")
    }
    symbols = {
        name: Declaration(
            fields.get("class") or "Symbol", frozenset(fields.get("properties") or ())
        )
        for name, fields in _table(document, "symbols")
    }
    entries = [
        Entry(fields["name"], fields["pattern"], fields.get("when"), fields.get("replace"))
        for fields in document["patterns"]
    ]
    store = Store(operations)
    with located(str(subjects_path)):
        subjects = _subjects(_read(subjects_path), store, symbols)
    with located(str(answers_path)):
        answers = _answers(_read(answers_path), field)
        if len(answers) != len(subjects):
            raise PeerError(f"{len(answers)} answers for {len(subjects)} subjects")
    return Workload(operations, parents, symbols, entries, store, subjects, answers)


def _read(path: Path) -> str:
    try:
        return unicodedata.normalize("NFC", path.read_text(encoding="utf-8-sig"))
    except (OSError, UnicodeError) as error:
        raise PeerError(f"cannot read it: {error}") from error


def _json(text: str) -> object:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise PeerError(f"not JSON: {error}") from error


def _table(document: dict[str, Any], field: str) -> list[tuple[str, dict[str, Any]]]:
    return list((document.get(field) or {}).items())


def _subjects(text: str, store: Store, symbols: dict[str, Declaration]) -> list[Term]:
    """The terms of a subject file. Its declarations are added to `symbols`."""
    subjects = []
    for number, line in enumerate(text.split("\n"), start=1):
        with located(f"line {number}"):
            tokens = Tokens(line)
            if tokens.peek(1) == ":":
                _declare(tokens, symbols)
            elif tokens.peek() != "end":
                subjects.append(parse_term(line, store))
    if not subjects:
        raise PeerError("no subjects to time")
    return subjects


def _declare(tokens: Tokens, symbols: dict[str, Declaration]) -> None:
    name = tokens.expect("name")
    tokens.expect(":")
    known = symbols.get(name, Declaration())
    class_name = tokens.expect("name") if tokens.peek() == "name" else known.class_name
    listed = tokens.separated(lambda: tokens.expect("name"), "]") if tokens.accept("[") else ()
    tokens.expect("end")
    symbols[name] = Declaration(class_name, known.properties.union(listed))


def _answers(text: str, field: str) -> list[Any]:
    answers: list[Any] = []
    for line in filter(str.strip, text.split("\n")):
        record = _json(line)
        if not isinstance(record, dict) or field not in record:
            raise PeerError(f"answer {len(answers) + 1} has no `{field}`")
        answers.append(record[field])
    return answers
