"""Runs MatchPy on the sample workload, which a test on the Rust side keeps current."""

import json
import unittest
from pathlib import Path

from matchpy_engines import ENGINES
from matchpy_terms import Parsed
from time_matchpy import Translation, compare


def sample() -> Parsed:
    return json.loads(Path(__file__).with_name("sample_workload.json").read_text(encoding="utf-8"))


class ComparisonTest(unittest.TestCase):
    def assert_counts(self, workload: Parsed, expected: dict[str, int]) -> None:
        translation = Translation(workload)
        for name, build in ENGINES.items():
            with self.subTest(name):
                matcher = build(translation.patterns, translation.vocabulary)
                self.assertEqual(compare(matcher, translation), expected)

    def test_every_engine_finds_our_distinct_matches(self) -> None:
        self.assert_counts(sample(), {"matches": 3, "missing": 0, "extra": 0})

    def test_differences_are_counted_both_ways(self) -> None:
        workload = sample()
        workload["matches"][1].append([1, {"n": ["atom", "Int", -1, []]}])
        workload["matches"][2].clear()
        self.assert_counts(workload, {"matches": 3, "missing": 1, "extra": 1})
