"""Times MatchPy on a set and its subjects, after comparing its matches with matcher-gen's.

A timed pass enumerates every match of every subject; building the matcher and the subjects is not
timed. Passes repeat for about two seconds and the best one counts. Two things favour MatchPy: the
garbage collector is off during a pass, and its many-to-one and generated matchers keep what they
have cached about the operands of commutative heads since the comparison.

`matches` counts distinct matches. `missing` are ours that MatchPy does not find; `extra` the
reverse. Expect some missing from the generated matcher, which is run as released: MatchPy's code
generator can lose a pattern that shares a prefix with guarded ones.
"""

import json
import sys
import timeit
from argparse import ArgumentParser
from collections import Counter, deque
from collections.abc import Hashable, Mapping
from pathlib import Path

import matchpy

from errors import PeerError
from matchpy_engines import ENGINES, Matcher
from matchpy_guards import Guards
from matchpy_terms import Foreign, Parsed, Vocabulary

BUDGET_SECONDS = 2.0

Match = tuple[int, frozenset[tuple[str, Hashable]]]
"""A pattern's index and its bindings, in a form that compares modulo the laws."""


class Translation:
    """A workload in MatchPy's terms."""

    def __init__(self, workload: Parsed) -> None:
        self.vocabulary = Vocabulary(workload)
        self._is_ordered = [entry["is_ordered"] for entry in workload["patterns"]]
        guards = Guards(self.vocabulary)
        self.patterns = [
            matchpy.Pattern(
                self.vocabulary.expression(entry["pattern"]),
                *(guards.constraint(part, entry["is_ordered"]) for part in entry["conjuncts"]),
            )
            for entry in workload["patterns"]
        ]
        self.subjects = [self.vocabulary.expression(term) for term in workload["subjects"]]
        self.ours = [{self._our_match(*pair) for pair in pairs} for pairs in workload["matches"]]

    def _our_match(self, index: int, bindings: Parsed) -> Match:
        convert = self.vocabulary.expression
        values = {
            name: list(map(convert, value)) if name in self._is_ordered[index] else convert(value)
            for name, value in bindings.items()
        }
        return self.comparable(index, values)

    def comparable(self, index: int, bindings: Mapping[str | None, Foreign]) -> Match:
        def value(name: str) -> Hashable:
            if name not in self._is_ordered[index]:
                return self.vocabulary.source(bindings[name])
            elements = map(self.vocabulary.source, bindings[name])
            if self._is_ordered[index][name]:
                return tuple(elements)
            return frozenset(Counter(elements).items())

        # Under one-identity, MatchPy can bind an anonymous wildcard to the name `None`.
        return index, frozenset((name, value(name)) for name in bindings if name is not None)


def compare(matcher: Matcher, translation: Translation) -> dict[str, int]:
    counts = {"matches": 0, "missing": 0, "extra": 0}
    cases = zip(translation.subjects, translation.ours, strict=True)
    for number, (subject, expected) in enumerate(cases, 1):
        try:
            found = {translation.comparable(*match) for match in matcher(subject)}
        except Exception as error:
            raise PeerError(f"MatchPy failed on subject {number}: {error!r}") from error
        counts["matches"] += len(found)
        counts["missing"] += len(expected - found)
        counts["extra"] += len(found - expected)
    return counts


def best_pass_seconds(matcher: Matcher, subjects: list[Foreign]) -> float:
    def one_pass() -> None:
        for subject in subjects:
            deque(matcher(subject), maxlen=0)

    passes: list[float] = []
    while sum(passes) < BUDGET_SECONDS:
        passes.append(timeit.timeit(one_pass, number=1))
    return min(passes)


def measure(engine: str, translation: Translation) -> dict[str, object]:
    name = f"MatchPy {engine}"
    print(f"{name}: building for {len(translation.patterns)} patterns", file=sys.stderr)
    matcher = ENGINES[engine](translation.patterns, translation.vocabulary)
    print(f"{name}: comparing and timing on {len(translation.subjects)} subjects", file=sys.stderr)
    counts = compare(matcher, translation)
    seconds = best_pass_seconds(matcher, translation.subjects)
    return {"name": name, "ns_per_subject": seconds * 1e9 / len(translation.subjects), **counts}


def main() -> None:
    """Print the figures of each engine as JSON, or say what failed and exit with status 1."""
    parser = ArgumentParser(description="Compare MatchPy's matches with ours, and time it.")
    parser.add_argument("workload", type=Path, help="the JSON that `cargo xtask peers` writes")
    parser.add_argument("--engine", action="append", choices=ENGINES, help="default: all three")
    options = parser.parse_args()
    try:
        translation = Translation(json.loads(options.workload.read_text(encoding="utf-8")))
        engines = dict.fromkeys(options.engine or ENGINES)
        print(json.dumps([measure(engine, translation) for engine in engines]))
    except PeerError as error:
        sys.exit(f"error: {error}")
    except RecursionError:
        sys.exit("error: the input is nested too deeply for Python")


if __name__ == "__main__":
    main()
