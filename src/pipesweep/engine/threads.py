"""Run numbered blocks on dask's threaded scheduler."""

import functools
import itertools
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

_BATCH_PER_WORKER = 256  # a graph of every block of a huge study would not fit in memory


def run_on_threads(
    task: Callable[[int], Any],
    blocks: Iterable[int],
    workers: int,
    on_done: Callable[[Any], None] = lambda result: None,
) -> None:
    """Call `task(block)` for each block, and `on_done(result)` in this thread as each ends.

    After an error or an interrupt, blocks that have begun finish before this returns.
    """
    import dask.threaded

    def finished(key: Any, result: Any, *_: Any) -> None:
        on_done(result)

    remaining = iter(blocks)
    with ThreadPoolExecutor(workers, thread_name_prefix="pipesweep") as pool:
        while batch := list(itertools.islice(remaining, _BATCH_PER_WORKER * workers)):
            graph = {("block", k): (functools.partial(task, k),) for k in batch}
            callbacks = [(None, None, None, finished, None)]
            dask.threaded.get(graph, list(graph), pool=pool, callbacks=callbacks)
