PYTHON ?= python3
BIN := .venv/bin

.PHONY: lab test test-browser notebooks site bench

# Each target first makes what it needs: a virtual environment, then an install.
lab: .venv/.lab
	$(BIN)/netlab lab $(ARGS)

test: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q -n 2 --dist loadscope --nbval tests notebooks --ignore tests/browser

test-browser: .venv/.dev
	$(BIN)/pytest -q -n 2 --dist worksteal -rP tests/browser

notebooks: .venv/.lab
	$(BIN)/python tools/notebooks.py execute

site: .venv/.dev
	$(BIN)/python tools/notebooks.py site site

bench: .venv/.bench
	$(BIN)/python -m benchmarks.speed $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.lab: EXTRAS :=
.venv/.dev: EXTRAS := [dev,dask]
.venv/.bench: EXTRAS := [bench]
.venv/.lab .venv/.dev .venv/.bench: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(EXTRAS)"
	touch $@
