"""Make the pictures of the README and the docs: python examples/readme_pictures.py [FOLDER]"""

import sys
import tempfile
from pathlib import Path

from PIL import Image  # comes with matplotlib

import pipesweep as ps

EXAMPLES = Path(__file__).resolve().parent
folder = Path(sys.argv[1]) if sys.argv[1:] else EXAMPLES.parent / "docs" / "images"
folder.mkdir(parents=True, exist_ok=True)

with tempfile.TemporaryDirectory() as scratch:
    result = ps.run(EXAMPLES / "design_chart.toml", out=Path(scratch) / "design.zarr")
    gas = ps.run(EXAMPLES / "gas_sweep.toml", out=Path(scratch) / "gas.zarr")
    materials = ps.run(EXAMPLES / "materials.toml", out=Path(scratch) / "materials.zarr")
    futures = ps.run(EXAMPLES / "futures.toml", out=Path(scratch) / "futures.zarr")
    carbon = ps.run(EXAMPLES / "carbon.toml", out=Path(scratch) / "carbon.zarr")
    pumps = ps.run(EXAMPLES / "pump_choice.toml", out=Path(scratch) / "pumps.zarr")
    figures = {
        "pump.png": ps.charts.pump(pumps, at={"alternative": "Two of C"}, footer=False),
        "carbon.png": ps.charts.carbon(carbon, footer=False),
        "futures.png": ps.charts.information(futures, footer=False),
        "winners.png": ps.charts.map(materials, footer=False),
        "winners_design.png": ps.charts.design(materials, footer=False),
        "standard.png": ps.charts.ranges(materials, best=True),
        "design.png": ps.charts.design(result, at={"hours": 6000}),
        "gas.png": ps.charts.design(gas, values=[f"{bar} bara" for bar in (15, 20, 30, 40, 55)]),
        "nomograph.png": ps.nomograph(EXAMPLES / "nomograph.toml"),
    }

for name, figure in figures.items():
    figure.savefig(folder / name, dpi=130)
    # A palette makes the file a third of the size.
    Image.open(folder / name).convert("RGB").quantize(128).save(folder / name, optimize=True)
    print(f"Wrote {folder / name}.")
