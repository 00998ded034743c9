"""Runs both drivers as `cargo xtask peers` does, on small sets with known answers."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any

Json = dict[str, Any]

AC = {"associative": True, "commutative": True, "one_identity": True}
DECLARATIONS = {
    "operations": {
        "Sum": AC,
        "Chain": {"associative": True, "one_identity": True, "arity": None},
        "Pair": {"arity": 2, "commutative": True},
        "List": {},
        "next": {"arity": 1},
        "double": {"arity": 1},
    },
    "classes": {"Matrix": {"parent": None}, "Square": {"parent": "Matrix"}},
    "properties": ["sparse"],
    "symbols": {"zero": {"class": None}},
    "predicates": {"cheap": 1},
}


def entry(name: str, pattern: str, when: str | None = None, replace: str | None = None) -> Json:
    return {"name": name, "doc": None, "pattern": pattern, "when": when, "replace": replace}


def found(pattern: str, **bindings: str | list[str]) -> Json:
    return {"pattern": pattern, "bindings": bindings}


class DriverTest(unittest.TestCase):
    script: str

    def launch(
        self, patterns: list[Json], subjects: list[str], ours: list[Json], path: str | None = None
    ) -> subprocess.CompletedProcess[str]:
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        files = {
            folder / "set.json": json.dumps({**DECLARATIONS, "patterns": patterns}),
            folder / "subjects.txt": "\n".join(subjects),
            folder / "ours.jsonl": "\n".join(map(json.dumps, ours)),
        }
        for file, text in files.items():
            file.write_text(text, encoding="utf-8")
        return subprocess.run(
            [sys.executable, Path(__file__).with_name(self.script), *files],
            env=None if path is None else {**os.environ, "PATH": path},
            capture_output=True,
            text=True,
            check=False,
        )

    def engines(self, finished: subprocess.CompletedProcess[str]) -> dict[str, Json]:
        self.assertEqual(finished.returncode, 0, finished.stderr)
        engines: dict[str, Json] = json.loads(finished.stdout)["engines"]
        for figures in engines.values():
            self.assertGreater(figures.pop("ns_per_subject"), 0)
        return engines

    def assert_refused(self, finished: subprocess.CompletedProcess[str], message: str) -> None:
        self.assertEqual((finished.returncode, finished.stdout), (1, ""))
        self.assertIn(message, finished.stderr)
        self.assertNotIn("Traceback", finished.stderr)


class MatchPyTest(DriverTest):
    script = "time_matchpy.py"

    def test_counts_distinct_matches_against_ours(self) -> None:
        patterns = [
            entry("sparse", "Sum(?m:Matrix, ?rest*)", "has(?m, sparse) && len(?rest) > 1"),
            entry("halves", "List(_*, ?n, _*)", "?n / 2 == -1"),
            entry("scaled", "next(Chain(?k=1, zero, _*))"),
        ]
        subjects = [
            "A: Square [sparse]",
            "B: Matrix  # not sparse",
            "Sum(B, 'x y', A)",
            "List(-3, a, -3, -1)",
            "next(zero)",
        ]
        ours: list[Json] = [
            {"matches": [found("sparse", m="A", rest=["'x y'", "B"])]},
            {"matches": [found("halves", n="-3"), found("halves", n="-1")]},
            {"matches": []},
        ]
        counts = {"matches": 3, "missing": 1, "extra": 1}
        self.assertEqual(
            self.engines(self.launch(patterns, subjects, ours)),
            dict.fromkeys(("one-to-one", "many-to-one", "generated"), counts),
        )

    def test_refuses_what_matchpy_cannot_state(self) -> None:
        for pattern, when, message in [
            ("next(zero | 1)", None, "an alternative"),
            ("next(!zero)", None, "a negation"),
            ("List(zero*)", None, "a repeated subpattern"),
            ("?f(zero)", None, "a head variable"),
            ("?c{zero}", None, "a context variable"),
            ("Sum(?x @ _, ?y)", None, "one operand"),
            ("next(?x)", "cheap(?x)", "Rust predicate `cheap`"),
        ]:
            with self.subTest(pattern):
                finished = self.launch([entry("p", pattern, when)], ["zero"], [{"matches": []}])
                self.assert_refused(finished, message)

    def test_refuses_answers_for_other_subjects(self) -> None:
        finished = self.launch([entry("p", "zero")], ["a", "b"], [{"matches": []}])
        self.assert_refused(finished, "1 answers for 2 subjects")


class MaudeTest(DriverTest):
    script = "time_maude.py"

    @unittest.skipUnless(shutil.which("maude"), "Maude is not installed")
    def test_compares_normal_forms_modulo_the_laws(self) -> None:
        rules = [
            entry("cancel", "Sum(?x @ _, ?x @ _, ?rest*)", replace="Sum(zero, ?rest)"),
            entry("skip", "Chain(?l*, zero, zero, ?r*)", replace="Chain(?l, 0, ?r)"),
            entry("other", "Pair(zero, ?x)", replace="List(?x, List())"),
            entry("not a rule", "next(zero | 1)"),
        ]
        cases = {
            "Sum(b, a, 'c d', a)": "Sum('c d', b, zero)",
            "Chain(a, zero, zero, 1.5)": "Chain(a, 0, 1.5)",
            'Pair("s", zero)': 'List("s", List())',
            "Chain(a, b)": "Chain(b, a)",
        }
        finished = self.launch(rules, list(cases), [{"result": text} for text in cases.values()])
        self.assertEqual(self.engines(finished), {"maude": {"rewrites": 3, "differing": 1}})

    @unittest.skipUnless(shutil.which("maude"), "Maude is not installed")
    def test_reads_a_deep_result(self) -> None:
        rules = [
            entry("base", "double(zero)", replace="zero"),
            entry("step", "double(next(?n))", replace="next(next(double(?n)))"),
        ]
        subject = "double(" * 16 + "next(zero)" + ")" * 16
        result = "next(" * 2**16 + "zero" + ")" * 2**16
        engines = self.engines(self.launch(rules, [subject], [{"result": result}]))
        self.assertEqual(engines["maude"]["differing"], 0)

    def test_refuses_what_has_no_translation(self) -> None:
        for rule, message in [
            (entry("r", "next(?x)"), "no rules"),
            (entry("r", "next(?x)", "?x > 0", "?x"), "a guard"),
            (entry("r", "next(?x)", replace="?x + 1"), "arithmetic"),
            (entry("r", "next(?x:Int)", replace="?x"), "a class"),
            (entry("r", "List(zero, ?xs*)", replace="List(?xs)"), "`?xs*`"),
            (entry("r", "Sum(zero, ?xs+)", replace="List(?xs)"), "another head"),
            (entry("r", "Sum(zero, 1)", replace="1"), "a longer `Sum`"),
        ]:
            with self.subTest(message):
                self.assert_refused(self.launch([rule], ["zero"], [{"result": "zero"}]), message)

    def test_says_how_to_install_maude(self) -> None:
        empty = self.enterContext(tempfile.TemporaryDirectory())
        rule = entry("r", "next(?x)", replace="?x")
        finished = self.launch([rule], ["zero"], [{"result": "zero"}], path=empty)
        self.assert_refused(finished, "apt-get install maude")
