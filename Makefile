# Each target does its own set-up. Choose an interpreter with `make PYTHON=python3.12 ...`.
PYTHON ?= python3
VENV ?= .venv
# One more than two cores, since many tests wait for a process of their own.
WORKERS ?= 3
BIN := $(VENV)/bin

.PHONY: help demo test lint

help:
	@echo "make demo   run a simulated station"
	@echo "make test   run the tests (some of them: make test ARGS='tests/cli -x')"
	@echo "make lint   run ruff, mypy and import-linter"

demo: $(VENV)/.installed
	@$(BIN)/acqd demo $(ARGS)

test: $(VENV)/.installed-dev
	@sh scripts/install-for-tests.sh
	@# The tests start acqd hundreds of times, also where Python is told to keep no bytecode.
	@$(BIN)/python -m compileall -q acqd drivers simulators
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n $(WORKERS) --dist worksteal $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

$(VENV)/.installed: pyproject.toml
	@sh scripts/install-venv.sh "$(PYTHON)" "$(VENV)" .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml
	@sh scripts/install-venv.sh "$(PYTHON)" "$(VENV)" ".[dev]"
	@touch $@ $(VENV)/.installed
