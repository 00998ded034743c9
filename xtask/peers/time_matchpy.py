"""Times MatchPy on a set and its subjects, after comparing its matches with matcher-gen's.

A timed pass enumerates every match of every subject; building the matcher and the subjects is not
timed. Passes repeat for about two seconds and the best one counts. Two things favour MatchPy: the
garbage collector is off during a pass, and its many-to-one and generated matchers keep what they
have cached about the operands of commutative heads since the comparison.

`matches` counts distinct matches. `missing` are ours that MatchPy does not find; `extra` the
reverse. Expect some missing from the generated matcher, which is run as released: MatchPy's code
generator can lose a pattern that shares a prefix with guarded ones.
"""

import timeit
from collections import deque
from collections.abc import Callable, Mapping
from typing import Any

import matchpy

import driver
from errors import PeerError, located
from matchpy_engines import ENGINES, Matcher
from matchpy_guards import Guards
from matchpy_terms import Foreign, Vocabulary
from syntax import parse_expression, parse_pattern, parse_term, sequence_variables
from terms import Term, unordered
from workload import Workload, load

BUDGET_SECONDS = 2.0

Match = tuple[int, frozenset[tuple[str, Term | tuple[Term, ...]]]]
"""A pattern's index and its bindings, in a form that compares modulo the laws."""


class Translation:
    """A workload in MatchPy's terms."""

    def __init__(self, workload: Workload) -> None:
        self.vocabulary = Vocabulary(workload)
        self.patterns: list[Foreign] = []
        self._sequences: list[dict[str, list[str]]] = []
        self._store = workload.store
        guards = Guards(self.vocabulary)
        for entry in workload.entries:
            with located(f"pattern `{entry.name}`"):
                pattern = parse_pattern(entry.pattern, workload.store)
                sequences = sequence_variables(pattern)
                when = entry.when
                constraints = guards.constraints(parse_expression(when), sequences) if when else []
                expression = self.vocabulary.pattern(pattern)
            self.patterns.append(matchpy.Pattern(expression, *constraints))
            self._sequences.append(sequences)
        self.subjects = [self.vocabulary.term(subject) for subject in workload.subjects]

    def match(self, index: int, bindings: Mapping[str, Any], read: Callable[[Any], Term]) -> Match:
        """Put a match from either side into comparable form; `read` converts one term."""

        def value(name: str) -> Term | tuple[Term, ...]:
            heads = self._sequences[index].get(name)
            if heads is None:
                return read(bindings[name])
            ordered = not all(self._store.operation(head).commutative for head in heads)
            elements = map(read, bindings[name])
            return tuple(elements) if ordered else unordered(elements)

        # Under one-identity, MatchPy can bind an anonymous wildcard to the name `None`.
        return index, frozenset((name, value(name)) for name in bindings if name is not None)


def our_matches(workload: Workload, translation: Translation) -> list[set[Match]]:
    indices = {entry.name: index for index, entry in enumerate(workload.entries)}

    def convert(found: dict[str, Any]) -> Match:
        if found["pattern"] not in indices:
            raise PeerError(f"our matches name `{found['pattern']}`, which is not in the set")
        index = indices[found["pattern"]]
        return translation.match(index, found["bindings"], lambda t: parse_term(t, workload.store))

    return [set(map(convert, answer)) for answer in workload.answers]


def compare(matcher: Matcher, translation: Translation, ours: list[set[Match]]) -> dict[str, int]:
    counts = {"matches": 0, "missing": 0, "extra": 0}
    read = translation.vocabulary.original
    for number, (subject, expected) in enumerate(zip(translation.subjects, ours, strict=True), 1):
        try:
            found = {translation.match(*match, read) for match in matcher(subject)}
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


def measure() -> driver.Report:
    parser = driver.argument_parser("Compare MatchPy's matches with ours, and time it.")
    parser.add_argument("--engine", action="append", choices=ENGINES, help="default: all three")
    options = parser.parse_args()
    workload = load(options.set, options.subjects, options.ours, "matches")
    translation = Translation(workload)
    ours = our_matches(workload, translation)
    report: driver.Report = {}
    for name in dict.fromkeys(options.engine or ENGINES):
        driver.progress(f"MatchPy {name}: building for {len(translation.patterns)} patterns")
        matcher = ENGINES[name](translation.patterns, translation.vocabulary)
        driver.progress(f"MatchPy {name}: comparing on {len(ours)} subjects")
        counts = compare(matcher, translation, ours)
        driver.progress(f"MatchPy {name}: timing")
        seconds = best_pass_seconds(matcher, translation.subjects)
        report[name] = {"ns_per_subject": seconds * 1e9 / len(ours), **counts}
    return report


if __name__ == "__main__":
    driver.run(measure)
