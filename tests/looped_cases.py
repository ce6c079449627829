"""Made-up towns as EPANET files, and EPANET's own verdict on them, with nothing of ours."""

import itertools
import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

import epanet
import numpy as np
import scipy.sparse as sp
from epanet_plus import EpanetConstants as EN
from scipy.sparse.csgraph import minimum_spanning_tree

import pipesweep as ps

WALLS = {"H-W": 120, "D-W": 0.1, "C-M": 0.011}
BORES = np.array([50, 80, 100, 125, 150, 200, 250, 300, 400, 500, 600, 800, 1000])


def pipes_on_sale(bores=BORES, **columns):
    bores = np.asarray(bores, float)
    return ps.Catalogue([f"DN {d:g}" for d in bores], bores / 1e3, 0.02 * bores**1.45, **columns)


def town(across, down=None, *, streets=0.35, sources=1, seed=0, law="H-W", demand=1.0, **more):
    """Junctions on a grid, joined by a random tree and by a share `streets` of the other streets.

    Pipe `S0` and on join the reservoirs. `more` are further lines, by the name of their section.
    """
    random, down = np.random.default_rng(seed), down or across
    grid = np.arange(across * down).reshape(down, across)
    starts = np.r_[grid[:, :-1].ravel(), grid[:-1].ravel()]
    ends = np.r_[grid[:, 1:].ravel(), grid[1:].ravel()]
    weights = sp.csr_array((random.uniform(1, 2, starts.size), (starts, ends)), (grid.size,) * 2)
    tree = set(zip(*minimum_spanning_tree(weights).nonzero(), strict=True))
    pairs = [p for p in zip(starts, ends, strict=True) if p in tree or random.random() < streets]
    fed = [0, *random.choice(grid.size - 1, sources - 1, replace=False) + 1]
    y, x = 200 * np.array(np.divmod(grid.ravel(), across)) + random.uniform(-50, 50, (2, grid.size))
    ground = 10 + 6 * np.sin(x / 700) + 6 * np.cos(y / 900)
    drawn = demand * random.uniform(0.2, 1.8, grid.size)
    parts = {
        "JUNCTIONS": [f"J{k} {ground[k]:.2f} {drawn[k]:.4f}" for k in range(grid.size)],
        "RESERVOIRS": [f"R{k} {60 - k % 3}" for k in range(sources)],
        "TANKS": [],
        "PIPES": [f"S{k} R{k} J{node} 300 300 {WALLS[law]} 2" for k, node in enumerate(fed)],
        "PUMPS": [],
        "VALVES": [],
        "OPTIONS": ["Units LPS", f"Headloss {law}"],
        "COORDINATES": [f"J{k} {x[k]:.0f} {y[k]:.0f}" for k in range(grid.size)],
    }
    for k, (a, b) in enumerate(pairs):
        length = np.hypot(x[a] - x[b], y[a] - y[b])
        parts["PIPES"].append(f"P{k} J{a} J{b} {length:.0f} 150 {WALLS[law]} {k % 3 * 0.5}")
    parts["COORDINATES"] += [f"R{k} {x[j] - 90:.0f} {y[j] - 90:.0f}" for k, j in enumerate(fed)]
    for section, lines in more.items():
        parts.setdefault(section, []).extend(lines.split(" | "))
    return "".join(f"[{title}]\n" + "\n".join(lines) + "\n\n" for title, lines in parts.items())


def large_town(pipes, seed=0):
    """Of about this many pipes, with a source for each 2,000."""
    return town(round((pipes / 1.35) ** 0.5), sources=1 + pipes // 2000, seed=seed, demand=0.3)


class Epanet:
    """In the file's own units."""

    def __init__(self, handle):
        self.handle = handle
        self.nodes = [self("getnodeid", k + 1) for k in range(self("getcount", EN.EN_NODECOUNT))]
        self.links = [self("getlinkid", k + 1) for k in range(self("getcount", EN.EN_LINKCOUNT))]
        self.junctions = len(self.nodes) - self("getcount", EN.EN_TANKCOUNT)

    def __call__(self, name, *arguments):
        code, *values = getattr(epanet, f"EN_{name}")(self.handle, *arguments)
        assert code < 100, code
        return values[0] if values else None

    def of_links(self, quantity):
        return np.array(self("getlinkvalues_NPY", quantity))

    def pressures(self):
        """Solve, and give the pressure head of each junction."""
        self("initH", EN.EN_INITFLOW), self("runH")
        heads, ground = (self("getnodevalues_NPY", x) for x in (EN.EN_HEAD, EN.EN_ELEVATION))
        return (heads - ground)[: self.junctions]

    def every_design(self, choices):
        """Set each combination of the diameters that `choices` lists by pipe, and yield it."""
        places = [self.links.index(name) + 1 for name in choices]
        for design in itertools.product(*choices.values()):
            for place, bore in zip(places, design, strict=True):
                self("setlinkvalue", place, EN.EN_DIAMETER, float(bore) or 1e-4)
            yield np.array(design, float)


@contextmanager
def opened(path, accuracy=1e-7):
    with tempfile.TemporaryDirectory() as folder:
        handle = epanet.EN_createproject()[1]
        assert epanet.EN_open(handle, os.fspath(path), str(Path(folder, "report")), "")[0] < 100
        project = Epanet(handle)
        if accuracy:
            project("setoption", EN.EN_ACCURACY, accuracy)
        project("setreport", "MESSAGES NO"), project("setstatusreport", 0), project("openH")
        yield project
        project("closeH"), project("deleteproject")
