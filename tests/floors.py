"""Print the lowest version that pyproject.toml allows of each dependency, for pip."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
for requirement in project["project"]["dependencies"]:
    name, lowest = re.match(r"([^>]+)>=([\d.]+)", requirement).groups()
    print(f"{name}=={lowest}")
