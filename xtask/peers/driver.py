"""The command-line conventions that the drivers share."""

import json
import sys
from argparse import ArgumentParser
from collections.abc import Callable
from pathlib import Path

from errors import PeerError

Report = dict[str, dict[str, float]]
"""The figures of each engine, by its name."""


def argument_parser(description: str) -> ArgumentParser:
    parser = ArgumentParser(description=description)
    parser.add_argument("set", type=Path, help="the pattern set, as JSON")
    parser.add_argument("subjects", type=Path, help="the subject file")
    parser.add_argument("ours", type=Path, help="matcher-gen's --json output for them")
    return parser


def progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def run(measure: Callable[[], Report]) -> None:
    """Print the report as one JSON object, or say what failed and exit with status 1."""
    try:
        print(json.dumps({"engines": measure()}))
    except PeerError as error:
        sys.exit(f"error: {error}")
    except RecursionError:
        sys.exit("error: the input is nested too deeply for Python")
