"""Compile kernels ahead of a run, for a container or a cluster.

With studies, those that they need. With none, those of the usual liquid and gas lines.
"""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("studies", nargs="*", metavar="STUDY.toml")


def execute(options: argparse.Namespace) -> None:
    from ..batch.compiling import fill_cache

    print(f"The kernels are in {fill_cache(options.studies)}")
