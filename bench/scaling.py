"""Plot time and peak memory against size: `python bench/scaling.py PICTURE.png`.

The largest size needs 10 GB of memory, and as much in the temporary folder.
"""

import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure

from workloads import grid_study, peak_memory

SIZES = [10**power for power in range(3, 10)]
STYLES = {
    "run": {"label": "ps.run, to zarr", "color": "#0072B2", "marker": "o"},
    "optimize": {"label": "ps.optimize, in memory", "color": "#D55E00", "marker": "s", "ls": "--"},
}
# A first, tiny call keeps imports and the loading of kernels out of the time.
TIMED = """
import pathlib, time, numpy, pipesweep as ps

def run(study, name):
    ps.run(study, {folder!r} + name, workers=2)

def optimize(study, name):
    inputs = study["inputs"]
    ranges = {{n: x.values() for n, x in inputs.items() if isinstance(x, dict)}}
    axes = ps.grid(**{{n: numpy.linspace(*ends) for n, ends in ranges.items()}})
    ps.optimize(**inputs | axes, outputs=study["outputs"], direct=True, workers=2)

{call}({tiny}, "/tiny.zarr")
began = time.perf_counter()
{call}({study}, "/timed.zarr")
pathlib.Path({folder!r}, "seconds").write_text(str(time.perf_counter() - began))
"""


def measure(call, points):
    """Seconds and peak MiB of one call, in a new process."""
    with tempfile.TemporaryDirectory() as folder:
        code = TIMED.format(
            call=call, folder=folder, tiny=grid_study(SIZES[0]), study=grid_study(points)
        )
        peak = peak_memory(code)
        return float(Path(folder, "seconds").read_text()), peak


def main(picture):
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    panels = figure.subplots(1, 2)
    for call, style in STYLES.items():
        best = [min(measure(call, points) for _ in range(3)) for points in SIZES]
        for points, (seconds, peak) in zip(SIZES, best, strict=True):
            print(f"{call:8} {points:>13,} {seconds:9.4f} s {peak:7,.0f} MiB")
        for panel, values in zip(panels, zip(*best, strict=True), strict=True):
            panel.loglog(SIZES, values, **style)
    for panel, title in zip(panels, ("Time [s]", "Peak memory of the process [MiB]"), strict=True):
        panel.set(xlabel="Optima", ylabel=title, xticks=SIZES)
        panel.grid(color="0.88")
    panels[1].set_ylim(bottom=100)
    panels[0].legend()
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    main(sys.argv[1])
