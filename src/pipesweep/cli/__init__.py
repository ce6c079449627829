"""The `pipesweep` command. Each module adds one subcommand, and imports its work lazily."""

import argparse
import logging
import os
import re
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NoReturn

from pipesweep_kernels.machine import forking

from .. import __version__
from ..common.errors import InputError, InputWarning, unknown, without_password
from ..common.files import writing_to

_COMMANDS = (
    "size",
    "lines",
    "network",
    "fit",
    "ranges",
    "run",
    "status",
    "slurm",
    "compile",
    "export",
    "chart",
    "nomograph",
    "report",
)


class Stopped(KeyboardInterrupt):
    """SIGINT or SIGTERM arrived. `args[0]` is its number."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See `{self.prog} --help`.")


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(prog="pipesweep", description="Find the pipe diameter of least total cost.")
    parser.add_argument("--version", action="version", version=f"pipesweep {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name in _COMMANDS:
        module = import_module(f".{name}", __name__)
        summary = (module.__doc__ or "").splitlines()[0]
        command = commands.add_parser(name, help=summary, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(execute=module.execute)
    options, strays = parser.parse_known_args(_join_negative_values(arguments))
    if strays and strays[0].startswith("--"):
        usage = commands.choices[options.command].format_help()
        known = list(dict.fromkeys(re.findall(r"--[a-z][a-z-]+", usage)))
        raise unknown("option", strays[0].partition("=")[0], known)
    if strays:
        raise InputError(f'Unexpected {strays[0]!r}. Quote a value with its unit: --flow "50 L/s".')
    return options


def _join_negative_values(arguments: Sequence[str]) -> list[str]:
    """argparse takes -40m and -1e-4 for options, unless joined to theirs by an equals sign."""
    joined: list[str] = []
    for argument in arguments:
        if (
            joined
            and re.fullmatch(r"--[a-z-]+", joined[-1])
            and re.match(r"-(\.?\d|inf)", argument)
        ):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _stop(number: int, frame: Any) -> NoReturn:
    raise Stopped(number)


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Show each of our warnings once, as one line. A user has no use for our file names."""
    said: set[str] = set()
    show_others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            show_others(message, category, *where, **more)
        elif str(message) not in said:
            said.add(str(message))
            print(f"pipesweep: Warning: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit with 0, 2 for bad input, 1 for any other failure, or 128 plus a signal's number."""
    forking.allowed = arguments is None  # the process is ours, so kernels may compile on all cores
    handler = logging.StreamHandler(sys.stderr)
    loggers = [logging.getLogger(name) for name in ("pipesweep", "pipesweep_kernels")]
    for logger in loggers:
        logger.addHandler(handler)
        logger.setLevel(logging.INFO)
    before = {number: signal.signal(number, _stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        with _plain_warnings():
            return _report_errors(sys.argv[1:] if arguments is None else arguments)
    finally:
        for logger in loggers:
            logger.removeHandler(handler)
        for number, previous in before.items():
            signal.signal(number, previous)


def _report_errors(arguments: Sequence[str]) -> int:
    options = None
    try:
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(errors="replace")  # a name such as 1½" on an ASCII terminal
        options = _parse(arguments)
        # A store is resumed, so it is both read and written.
        with writing_to(None if options.command == "run" else getattr(options, "out", None)):
            return options.execute(options) or 0
    except InputError as error:
        print(f"pipesweep: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # as in `pipesweep size ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Stopped as stop:
        print(f"pipesweep: Stopped. {_how_to_go_on(options)}".strip(), file=sys.stderr)
        return 128 + stop.args[0]
    except OSError as error:
        failed = without_password(f"pipesweep: Failed: {error}. {_how_to_go_on(options)}")
        print(failed.strip(), file=sys.stderr)
        return 1


def _how_to_go_on(options: argparse.Namespace | None) -> str:
    if options is None or options.command != "run":
        return ""
    without = ", without --overwrite," if options.overwrite else ""
    return f"Finished blocks are kept. Run the same command again{without} to resume."
