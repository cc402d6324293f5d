PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
LOWEST_BIN := $(BIN:.venv/%=.venv-lowest/%)
# Between them, these use every dependency but the servers.
LOWEST_TESTS := tests/install tests/hosting/test_api.py tests/dashboard/features/test_compare.py \
	$(addprefix tests/compute/formats/,containers models test_writing.py) \
	$(addprefix tests/compute/formats/observations/test_,miniseed.py overlays.py rf_hdf5.py)

export OPENBLAS_NUM_THREADS ?= 1

.PHONY: run test test-slow test-lowest lint

run: .venv/run.stamp
	$(BIN)/mohoscope serve $(ARGS)

test: .venv/test.stamp
	$(BIN)/python -m pytest -n 2 --dist loadfile -m "not slow" $(ARGS)

test-slow: .venv/test.stamp
	$(BIN)/python -m pytest -n 2 --dist loadfile -m slow $(ARGS)

test-lowest: .venv-lowest/test.stamp
	NUMBA_CACHE_DIR=.venv-lowest/kernels $(LOWEST_BIN)/python -m pytest --disable-warnings $(LOWEST_TESTS) $(ARGS)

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

.venv-lowest/test.stamp: pyproject.toml .ci/lowest.py
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) .ci/lowest.py > .venv-lowest/requirements.txt
	$(LOWEST_BIN)/python -m pip install --quiet --no-compile --requirement .venv-lowest/requirements.txt pytest hypothesis
	@touch $@
