# Each target sets up what it needs in $(VENV).
VENV ?= .venv
BIN := $(VENV)/bin
PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$python && break; done)
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

.PHONY: run test lint bench soundness mutation yices

# The session goes elsewhere, so that mending the example leaves it broken in the checkout.
run: $(VENV)/has-hoare2
	@if [ -t 0 ] && [ -t 1 ]; \
	then $(BIN)/hoare2 explore examples/broken/auction.h2 --session $(VENV)/auction.h2.session; \
	else $(BIN)/hoare2 check examples/fixedprice.h2; fi

test: $(VENV)/has-dev
	$(BIN)/python -m pytest --quiet --numprocesses auto --maxprocesses 8 $(ARGS)

lint: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m pytest --quiet tests/test_layers.py

bench: $(VENV)/has-dev
	$(BIN)/python -m compileall -q engine tui
	$(BIN)/python benchmarks/run.py $(ARGS)

soundness: $(VENV)/has-dev
	$(BIN)/python tests/soundness/long.py $(ARGS)

mutation: $(VENV)/has-dev
	$(BIN)/python tests/soundness/mutation.py $(ARGS)

yices: $(VENV)/has-yices

$(VENV)/has-hoare2: pyproject.toml | $(BIN)/pip
	$(INSTALL) .
	@touch $@

$(VENV)/has-dev $(VENV)/has-yices: $(VENV)/has-%: pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[$*]'
	@touch $@ $(VENV)/has-hoare2

$(BIN)/pip:
	$(or $(PYTHON),$(error hoare2 needs Python 3.11 or newer; name one with PYTHON=/path/to/python)) -m venv $(VENV)
