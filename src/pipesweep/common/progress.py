"""Progress on stderr: a bar in a terminal, and a plain line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .text import count_of, duration

_FIRST_PAUSE, _LONGEST_PAUSE = 1.0, 60.0


@contextmanager
def progress_of(total: int, shown: bool, noun: str = "block") -> Iterator[Callable[[Any], None]]:
    """Yield the function to call as each of `total` ends."""
    if not shown:
        yield lambda _: None
    elif sys.stderr.isatty():
        from tqdm import tqdm

        with tqdm(total=total, unit=noun, leave=False) as bar:
            yield lambda _: bar.update() and None
    else:
        yield _LogLines(total, noun).advance


class _LogLines:
    def __init__(self, total: int, noun: str) -> None:
        self.total, self.whole, self.done = total, count_of(total, noun), 0
        self.started, self.due = time.monotonic(), 0.0

    def advance(self, _: Any) -> None:
        self.done += 1
        elapsed = time.monotonic() - self.started
        if elapsed < self.due and self.done < self.total:
            return
        self.due = elapsed + min(max(elapsed, _FIRST_PAUSE), _LONGEST_PAUSE)
        line = f"{self.done:,} of {self.whole} ({100 * self.done // self.total} %)"
        if 1 < self.done < self.total:
            line += f", about {duration(elapsed * (self.total / self.done - 1))} left"
        print(line, file=sys.stderr, flush=True)
