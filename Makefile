PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test quick test-floors lint bench slurm-test clean

demo: .venv/.run
	$(BIN)/pipesweep run examples/compressibility.toml --out build/compressibility.zarr --overwrite
	$(BIN)/pipesweep report build/compressibility.zarr --out build/report.html --overwrite
	$(BIN)/pipesweep chart design build/compressibility.zarr --out build/design.png --overwrite

test: .venv/.test
	$(BIN)/pytest -n 2 --dist loadfile

# The papers' values, the readers, the calls, the commands and the store, in under two minutes.
quick: .venv/.test
	$(BIN)/pytest -n 2 --dist loadfile -x tests/models/test_papers.py tests/inputs tests/tables \
		tests/catalogue tests/studies tests/solving/test_api.py tests/cli/test_cli.py \
		tests/store/test_store.py

# Every public call, and the kept stores, at the lowest version allowed of each dependency.
test-floors:
	$(PYTHON) -m venv --clear .venv-floors
	$(PYTHON) tests/floors.py > .venv-floors/floors.txt
	.venv-floors/bin/python -m pip install --quiet -r .venv-floors/floors.txt --editable . pytest
	.venv-floors/bin/pytest tests/released tests/inputs/test_fluids.py

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

bench: .venv/.bench
	$(BIN)/pytest bench

# Needs root, slurm-wlm, munge and iproute2, so it is not part of `test`.
slurm-test: .venv/.run
	PATH="$(CURDIR)/$(BIN):$$PATH" tests/one_node_slurm.sh examples/compressibility.toml

clean:
	rm -rf .venv .venv-floors build

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.test .venv/.bench: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@ .venv/.run
