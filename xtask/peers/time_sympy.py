"""Times SymPy's `expand`. The argument is a JSON file of pairs: an expression and our expansion."""

import json
import sys
import time
from pathlib import Path

import sympy

SAMPLES = 5


def seconds_to_expand(expressions: list[sympy.Expr]) -> float:
    started = time.perf_counter()
    for expression in expressions:
        sympy.expand(expression)
    return time.perf_counter() - started


def main() -> None:
    cases = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    expressions = [sympy.sympify(text) for text, _ in cases]
    ours = [sympy.sympify(text) for _, text in cases]
    pairs = zip(expressions, ours, strict=True)
    differing = sum(sympy.expand(expression) != expanded for expression, expanded in pairs)
    best = min(seconds_to_expand(expressions) for _ in range(SAMPLES))
    figures = {
        "name": "SymPy",
        "ns_per_subject": 1e9 * best / len(cases),
        "matches": len(cases),
        "missing": differing,
        "extra": differing,
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
