import sys
import warnings
from dataclasses import dataclass
from pathlib import Path

import pytest

import pipesweep as ps
from cases import WATER_MAIN, files_of, span, write_study
from pipesweep.cli import main


@pytest.fixture(scope="session", autouse=True)
def _the_same_draws_in_any_order():
    """Hypothesis also draws constants from the modules imported so far, which differ by worker."""
    with pytest.MonkeyPatch.context() as patch:
        if providers := sys.modules.get("hypothesis.internal.conjecture.providers"):
            patch.setattr(providers, "_get_local_constants", providers.Constants)
        yield


@dataclass
class Ran:
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        code = main([str(argument) for argument in arguments])
        return Ran(code, *capsys.readouterr())

    return run


@pytest.fixture
def said():
    """Call it for the text of the input warnings so far."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ps.InputWarning)
        yield lambda: "\n".join(str(x.message) for x in caught if x.category is ps.InputWarning)


@dataclass
class Batch:
    study: Path
    files: dict[str, bytes]  # of an undisturbed run


_BATCHES = {
    "grid": (
        {"flow": span(1e-3, 0.5, 600, "log"), "energy_price": span(0.05, 0.3, 500)},
        {"block_points": 4000},
    ),
    "sampled": (
        {
            "flow": [0.02, 0.05],
            "energy_price": {"distribution": "lognormal", "mean": 0.12, "sd": 0.03},
        },
        {"block_points": 2**14, "sampling": {"samples": 2**19, "seed": 1}},
    ),
}


@pytest.fixture(scope="session", params=_BATCHES)
def batch(request, tmp_path_factory):
    """A study with enough blocks to be interrupted, and the bytes that it must end with."""
    folder, (inputs, settings) = tmp_path_factory.mktemp("batch"), _BATCHES[request.param]
    study = write_study(
        folder / "study.toml", WATER_MAIN | inputs, outputs=["diameter"], **settings
    )
    ps.run(study, folder / "clean.zarr", workers=1)
    return Batch(study, files_of(folder / "clean.zarr"))


@pytest.fixture
def store(tmp_path):
    return tmp_path / "result.zarr"
