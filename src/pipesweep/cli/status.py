"""Show how far a store has come.

Exits with 0 only when it is complete.
"""

import argparse

from .. import __version__
from ..common.errors import without_password
from ..common.text import count_of, runs

_FAULTS_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("store", metavar="X.zarr")
    parser.add_argument(
        "--verify",
        action="store_true",
        help="check every chunk against its checksum; the next run mends the damaged ones",
    )
    parser.add_argument("--parts", type=int, metavar="N", help="name the missing parts out of N")


def execute(options: argparse.Namespace) -> int:
    from ..store.health import status

    state = status(options.store, verify=options.verify, parts=options.parts)
    if state.damaged:
        print(f"{count_of(len(state.damaged), 'damaged file')}:")
        for key, fault in list(state.damaged.items())[:_FAULTS_SHOWN]:
            print(f"  {key}: {fault}")
    elif options.verify:
        print("Every stored chunk matches its checksum.")
    share = 100 * state.done // state.blocks
    word = "complete" if state.complete else "damaged" if state.damaged else "unfinished"
    store = without_password(options.store)
    print(f"{store} is {word}: {state.done:,} of {state.blocks:,} blocks ({share} %).")
    if state.releases != (__version__,):
        print(f"Written by pipesweep {' and '.join(state.releases)}.")
    for parts, missing in state.missing_parts.items():
        print(f"Missing parts of {parts}: {runs(missing)}")
    if not state.complete:
        print("Run the study again to compute what is missing.")
    return 0 if state.complete else 1
