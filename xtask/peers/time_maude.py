"""Times Maude on a set's rules and subjects, after comparing its normal forms with matcher-gen's.

The time is the processor time that Maude itself reports for rewriting, so parsing and printing are
left out. Its clock counts milliseconds, so one command reduces all the subjects over and over for
at least half a second, and the best of three such commands counts. The loop adds two rewrites to
each subject, one of which builds it.

`rewrites` is Maude's count for reducing every subject once. `differing` counts the subjects whose
normal form is not ours, modulo associativity and commutativity.
"""

import math
import re
import resource
import shutil
import subprocess
from typing import NamedTuple

import driver
from errors import PeerError
from maude_module import Signature, equations
from syntax import parse_term
from workload import load

MINIMUM_MILLISECONDS = 500
SAMPLES = 3

_SETTINGS = (
    "set include BOOL off .",
    "set show command off .",
    "set print mixfix off .",
)
_REDUCTION = re.compile(r"^rewrites: (\d+) in (\d+)ms cpu .*\nresult \w+: (.*)$", re.MULTILINE)


class Reduction(NamedTuple):
    rewrites: int
    milliseconds: int
    result: str


def reduce(modules: list[str], terms: list[str]) -> list[Reduction]:
    """Reduce each term in the last of the modules, in a new Maude process."""
    program = shutil.which("maude")
    if program is None:
        raise PeerError(
            "`maude` is not on the PATH; on Debian or Ubuntu, run `sudo apt-get install maude`"
        )
    script = [*_SETTINGS, *modules, *(f"reduce {term} ." for term in terms), "quit", ""]
    finished = subprocess.run(
        [program, "-no-banner", "-no-advise", "-no-wrap", "-no-ansi-color", "-batch"],
        input="\n".join(script),
        capture_output=True,
        text=True,
        check=False,
    )
    found = _REDUCTION.findall(finished.stdout)
    # Maude skips an equation that it cannot parse, with only a warning.
    if finished.returncode or finished.stderr or len(found) != len(terms):
        raise PeerError(f"Maude failed (status {finished.returncode}): {finished.stderr[:2000]}")
    return [Reduction(int(count), int(time), result) for count, time, result in found]


def timing_module(subjects: list[str]) -> str:
    """A module in which `passes(N)` reduces every subject N times.

    Each subject has its own equation: within one, Maude would reduce equal subterms only once.
    """
    lines = [
        "fmod TIMING is protecting RULES . protecting NAT . sort Loop .",
        "op passes : Nat -> Loop .",
        "op then : Term Loop -> Loop [strat (1 0)] .",
        "eq then(Result:Term, Next:Loop) = Next:Loop .",
        *(f"op from{index} : Nat -> Loop ." for index in range(len(subjects))),
        "eq passes(s N:Nat) = from0(N:Nat) .",
    ]
    for index, subject in enumerate(subjects):
        following = f"from{index + 1}" if index + 1 < len(subjects) else "passes"
        lines.append(f"eq from{index}(N:Nat) = then({subject}, {following}(N:Nat)) .")
    return "\n".join([*lines, "endfm"])


def best_pass_milliseconds(modules: list[str]) -> float:
    def sample(passes: int) -> int:
        return reduce(modules, [f"passes({passes})"])[0].milliseconds

    passes = 1
    while (first := sample(passes)) < MINIMUM_MILLISECONDS:
        passes = math.ceil(passes * min(100, 1.2 * MINIMUM_MILLISECONDS / max(first, 1)))
    return min(first, *(sample(passes) for _ in range(SAMPLES - 1))) / passes


def lift_stack_limit() -> None:
    """Maude recurses on a term's depth, and inherits this process's limit."""
    _, ceiling = resource.getrlimit(resource.RLIMIT_STACK)
    resource.setrlimit(resource.RLIMIT_STACK, (ceiling, ceiling))


def measure() -> driver.Report:
    parser = driver.argument_parser("Compare Maude's normal forms with ours, and time it.")
    options = parser.parse_args()
    workload = load(options.set, options.subjects, options.ours, "result")
    signature = Signature(workload)
    rules = equations(signature)
    subjects = [signature.text(subject) for subject in workload.subjects]
    module = "\n".join(["fmod RULES is sort Term .", *signature.declarations, *rules, "endfm"])
    lift_stack_limit()

    driver.progress(f"Maude: comparing on {len(subjects)} subjects")
    reductions = reduce([module], subjects)
    differing = sum(
        signature.original(theirs.result) != parse_term(ours, workload.store)
        for theirs, ours in zip(reductions, workload.answers, strict=True)
    )
    driver.progress("Maude: timing")
    milliseconds = best_pass_milliseconds([module, timing_module(subjects)])
    figures = {
        "ns_per_subject": milliseconds * 1e6 / len(subjects),
        "rewrites": sum(reduction.rewrites for reduction in reductions),
        "differing": differing,
    }
    return {"maude": figures}


if __name__ == "__main__":
    driver.run(measure)
