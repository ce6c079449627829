"""Run numbered blocks on dask's threaded scheduler."""

import functools
import itertools
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ..models.slices import STOP

_BATCH_PER_WORKER = 256  # a graph of every block of a huge study would not fit in memory


def run_on_threads(
    task: Callable[[int], Any],
    blocks: Iterable[int],
    workers: int,
    on_done: Callable[[Any], None] = lambda result: None,
) -> None:
    """Call `task(block)` for each block, and `on_done(result)` in this thread as each ends.

    After an error, blocks that have begun finish before this returns. After an interrupt, they
    stop at their next solve.
    """
    import dask.threaded

    def finished(key: Any, result: Any, *_: Any) -> None:
        on_done(result)

    remaining, stop = iter(blocks), threading.Event()
    with ThreadPoolExecutor(workers, "pipesweep", STOP.set, (stop,)) as pool:
        try:
            while batch := list(itertools.islice(remaining, _BATCH_PER_WORKER * workers)):
                graph = {("block", k): (functools.partial(task, k),) for k in batch}
                callbacks = [(None, None, None, finished, None)]
                dask.threaded.get(graph, list(graph), pool=pool, callbacks=callbacks)
        except KeyboardInterrupt:
            stop.set()
            raise
