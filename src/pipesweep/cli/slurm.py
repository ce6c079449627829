"""Write an sbatch script that runs a study as a job array."""

import argparse
import shlex

from .options import add_out_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("study", metavar="STUDY.toml")
    add(
        "--parts",
        type=int,
        required=True,
        metavar="N",
        help="how many parts to split the study into",
    )
    add_out_file(parser, "the script to write (default: print it)")
    add(
        "--store",
        metavar="X.zarr",
        help="a path or URL that all nodes share (default: the study's name, here)",
    )
    add("--partition", metavar="NAME")
    add("--account", metavar="NAME")
    add("--time", default="01:00:00", help="limit for each array task (default 01:00:00)")
    add("--cores", type=int, default=1, metavar="N", help="cores for each array task (default 1)")
    add(
        "--memory",
        metavar="SIZE",
        help="memory for each array task, such as 4G (default: from the study)",
    )
    add("--name", help="job name (default: the study's name)")
    add(
        "--compile",
        action="store_true",
        help="compile the kernels here and now, for the tasks to copy",
    )
    add(
        "--max-array-size",
        type=int,
        default=1001,
        metavar="N",
        help="the cluster's MaxArraySize (default 1001)",
    )


def execute(options: argparse.Namespace) -> None:
    from ..batch.slurm import Request, sbatch_script
    from ..common.files import new_file

    request = Request(**{name: getattr(options, name) for name in Request.__dataclass_fields__})
    script = sbatch_script(options.study, options.store, request)
    if options.out is None:
        print(script, end="")
        return
    with new_file(options.out, options.overwrite) as scratch:
        scratch.write_text(script, encoding="utf-8", newline="\n")
        scratch.chmod(scratch.stat().st_mode | 0o100)
    print(f"Submit it with: sbatch {shlex.quote(options.out)}")
