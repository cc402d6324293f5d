PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

export OPENBLAS_NUM_THREADS ?= 1

.PHONY: run test test-slow lint

run: .venv/run.stamp
	$(BIN)/mohoscope serve $(ARGS)

test: .venv/test.stamp
	$(BIN)/python -m pytest -n 2 --dist loadfile -m "not slow" $(ARGS)

test-slow: .venv/test.stamp
	$(BIN)/python -m pytest -n 2 --dist loadfile -m slow $(ARGS)

lint: .venv/test.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/pyvenv.cfg:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Mohoscope needs Python 3.11 or newer: try make PYTHON=python3.12')"
	$(PYTHON) -m venv .venv

# requirements.txt only pins versions; pyproject.toml says what is needed.
.venv/run.stamp: pyproject.toml requirements.txt | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --constraint requirements.txt --editable .
	@touch $@

.venv/test.stamp: pyproject.toml requirements.txt | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --constraint requirements.txt --editable ".[dev,dask]"
	@touch $@ .venv/run.stamp
