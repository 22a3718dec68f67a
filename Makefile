PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
TESTS ?= -n 2
ifdef AT_FLOORS
TO_TEST := '.[test]' --constraint $(VENV)/floors.txt
else
TO_TEST := '.[lint,test]'
endif

.PHONY: demo test test-floors lint

demo: $(VENV)/.installed
	$(BIN)/emberflow run hybrid-caes

test: $(VENV)/.installed-test
	@$(BIN)/python -c 'import sys; sys.path[0] = "tests"; from explorer_session import chromium; chromium() or print("Note: Chromium is not installed, so the tests of the explorer in a browser are skipped.")'
	OMP_NUM_THREADS=1 $(BIN)/python -m pytest -q $(TESTS)

# The tests again, in an environment of their own with the oldest version of each dependency.
test-floors:
	$(MAKE) test VENV=$(VENV)-floors AT_FLOORS=yes

lint: $(VENV)/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Emberflow needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.installed-test: pyproject.toml | $(BIN)/pip
	$(if $(AT_FLOORS),$(BIN)/python scripts/floors.py > $(VENV)/floors.txt)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable $(TO_TEST)
	@touch $@ $(VENV)/.installed
