"""The README and the docs: their examples run, their links hold, and shown output is real."""

import doctest
import importlib
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from cases import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SETTING_UP = re.compile(r"^(make|pip|python3? -m venv) ", re.MULTILINE)
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT / folder).with_suffix("").parts)
    for folder in ("src", "kernels")
    for path in sorted((ROOT / folder).rglob("*.py"))
    if re.search(r"^ *>>> ", path.read_text("utf-8"), re.MULTILINE)
]


def blocks_of(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_hold(page, tmp_path, monkeypatch):
    assert page.read_text("utf-8").startswith("# ")
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names, printed = {}, ""
    for language, code in blocks_of(page):
        if language == "python":
            exec(code, names)
        elif language == "sh" and not SETTING_UP.search(code):
            ran = subprocess.run(["bash", "-ec", code], capture_output=True, text=True)
            assert ran.returncode == 0, f"{code}\n{ran.stderr}"
            printed = ran.stdout
        elif language == "output":
            assert code in printed


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_docstring_examples_run(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testmod(importlib.import_module(module))
    assert attempted and not failed


def test_what_the_declarations_write_is_current():
    for path, text in runpy.run_path(str(ROOT / "docs/make_reference.py"))["WRITTEN"].items():
        assert (ROOT / path).read_text("utf-8") == text()
