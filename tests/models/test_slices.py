import contextvars
import threading

import numpy as np
import pytest

from pipesweep.models.slices import STOP, in_slices


def program(rows, out, bounds):
    calls.append(np.size(rows["a"]))
    return {"sum": rows["a"] + rows["b"], "twice": 2 * rows["b"], "fixed": rows["c"]}


calls = []
ROWS = {"a": np.arange(97.0)[None], "b": np.arange(3.0)[:, None], "c": 5.0}


def test_slices_give_the_whole():
    calls.clear()
    out = {"sum": np.empty((3, 97))}
    solved = in_slices(program, ROWS, out, {}, effort=10**6)
    assert calls == [16] * 6 + [1]
    assert solved["sum"] is out["sum"]
    for name, whole in program(ROWS, None, {}).items():
        np.testing.assert_array_equal(solved[name], whole, strict=True)


def test_a_stop_is_heard_between_slices():
    stop, context = threading.Event(), contextvars.copy_context()
    context.run(STOP.set, stop)
    calls.clear()
    with pytest.raises(KeyboardInterrupt):
        context.run(in_slices, lambda *given: stop.set() or program(*given), ROWS, None, {}, 10**6)
    assert calls == [16]
