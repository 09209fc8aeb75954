PYTHON ?= python3
CORES ?= 2
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --constraint constraints.txt --editable

.PHONY: run test references lint bench bench-release seal release-check

run: .venv/installed
	$(BIN)/snakemake --cores $(CORES)

# The tests start hundreds of processes, which would each compile the source where Python may not store its bytecode.
test: .venv/installed
	$(BIN)/python -m compileall -q src
	$(BIN)/pytest --numprocesses $(CORES) --dist loadfile --no-loadscope-reorder

references: .venv/installed
	$(BIN)/pytest --numprocesses $(CORES) --dist loadfile --no-loadscope-reorder -m long

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow

# The next two are for those who release vmsim. After an edit of your own to the solver, you need neither.
# This one fails unless the solver is as it was sealed. An unsealed release would redo every user's simulations.
release-check: .venv/installed
	$(BIN)/python -m vmsim.sweep.storage.release --check

# Declare that the solver, as it is now, gives the released numbers but for its listed corrections.
# If a number has moved, the tests fail and nothing is sealed.
seal: .venv/installed
	$(BIN)/pytest --quiet tests/sweep/storage/test_released_numbers.py
	$(BIN)/python -m vmsim.sweep.storage.release

bench: .venv/installed-bench
	$(BIN)/python benchmarks/speed.py

bench-release: .venv/installed
	$(BIN)/python benchmarks/against_release.py

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -c 'import sys; sys.exit("vmsim needs Python 3.11 or later; try make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(INSTALL) '.[test]'
	touch $@

.venv/installed-%: .venv/installed
	$(INSTALL) '.[$*]'
	touch $@
