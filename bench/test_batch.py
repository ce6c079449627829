"""Whole runs, from a study to a store."""

import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import zarr

import pipesweep as ps
from pipesweep.batch.choosing import job_for
from pipesweep.engine.cluster import connect
from pipesweep.engine.threads import run_on_threads
from pipesweep.studies.study import load_study
from workloads import grid_study, peak_memory

LARGE = 10**8


@pytest.fixture
def new_store(tmp_path):
    """Paths for stores. `new_store.clear` removes them, outside the timing."""
    count = iter(range(10**6))

    def make():
        return tmp_path / f"{next(count)}.zarr"

    make.clear = lambda: [shutil.rmtree(path) for path in tmp_path.iterdir()]
    yield make
    make.clear()


def test_against_the_slower_half(race, new_store):
    study = grid_study(LARGE)
    job = job_for(load_study(study))
    chunks = job.compute(0, None)[0]

    def kernels():
        def solve(block):
            region = job.plan.region(block)
            shape = job.solvers[0].grid.output_shape("status", region)
            out = {"diameter": np.empty(shape), "status": np.empty(shape, np.uint8)}
            job.solvers[0].grid.solve_block(region, out)

        run_on_threads(solve, range(job.plan.count), 2)

    def zarr_alone():
        group = zarr.create_group(new_store())
        for chunk in chunks:
            spec = job.layout.arrays[chunk.array]
            array = group.create_array(
                chunk.array,
                shape=spec.shape,
                chunks=spec.chunks,
                dtype=spec.dtype,
                compressors=None if spec.codec == "none" else zarr.codecs.BloscCodec(cname="lz4"),
                config={"write_empty_chunks": True},
            )

            def write(block, array=array, values=chunk.values):
                region = job.plan.region(block)
                array[region] = values[tuple(slice(part.stop - part.start) for part in region)]

            with ThreadPoolExecutor(2) as pool:
                list(pool.map(write, range(job.plan.count)))

    race(
        "1e8 optima to zarr against the slower of kernels and zarr alone",
        lambda: ps.run(study, new_store(), workers=2),
        (kernels, zarr_alone),
        within=1.5,
        rounds=15,
        tidy=new_store.clear,
    )


def test_two_workers(race, new_store):
    study = grid_study(LARGE // 5, static_head=-20.0) | {"outputs": ["diameter_low"]}
    two, one = (lambda n=n: ps.run(study, new_store(), workers=n) for n in (2, 1))
    race("two workers against one", two, one, faster=1.7, rounds=5, tidy=new_store.clear)


def test_distributed(race, new_store):
    study = grid_study(LARGE)
    with connect("local", 2) as client:
        race(
            "distributed against threads, 1e8 optima",
            lambda: ps.run(study, new_store(), scheduler=client),
            lambda: ps.run(study, new_store(), workers=2),
            within=1.25,
            rounds=15,
            tidy=new_store.clear,
        )


def test_memory_stays_flat(record, new_store):
    small, large = (
        peak_memory(f"import pipesweep as ps; ps.run({grid_study(n)}, {str(new_store())!r})")
        for n in (LARGE // 10, LARGE)
    )
    record("peak memory of 1e8 optima to zarr", large, " MiB", at_most=1024)
    record("the same against 1e7", large / small, "×", at_most=1.2)


def test_planning_a_trillion_points(record):
    imports = (
        "from pipesweep.batch.choosing import job_for\n"
        "from pipesweep.studies.study import load_study"
    )
    plan = f"layout = job_for(load_study({grid_study(10**12)})).layout; layout.files, layout.bytes"
    extra = peak_memory(f"{imports}; {plan}") - peak_memory(imports)
    record("planning 1e12 points, beyond the imports", max(extra, 0), " MiB", at_most=95)
