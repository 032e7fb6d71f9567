# Each target sets up what it needs in $(VENV).
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
ASV := cd asv_bench && $(BIN)/asv
PYTEST := $(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile

# These tests run with Numba's bounds checking on.
CHECKED := tests/kernels tests/solvers tests/generators tests/test_fuzzing.py

# For the asv targets. BENCH is a regular expression that picks benchmarks.
BENCH ?= .
SIZES ?= smallest
BASE ?= HEAD~1
NEW ?= HEAD
RANGE ?= HEAD~3..HEAD

.PHONY: study test lint bench check-bench compare history microbench race

study: $(VENV)/has-nogood
	$(BIN)/nogood study examples/scaling.toml --out results/scaling

test: $(VENV)/has-tools
	NUMBA_BOUNDSCHECK=1 $(PYTEST) $(CHECKED)
	$(PYTEST) $(addprefix --ignore=,$(CHECKED))

lint: $(VENV)/has-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/has-machine
	export NOGOOD_BENCH_SIZES='$(SIZES)' && \
	$(ASV) run --python=same --quick --show-stderr --bench '$(BENCH)'

check-bench: $(VENV)/has-tools
	$(ASV) check --python=same

compare: $(VENV)/has-machine
	$(ASV) continuous --split --factor 1.2 --bench '$(BENCH)' '$(BASE)' '$(NEW)'

history: $(VENV)/has-machine
	$(ASV) run --skip-existing-successful --bench '$(BENCH)' '$(RANGE)'
	$(ASV) publish
	@echo "The site is in asv_bench/.asv/html. To see it: cd asv_bench && $(BIN)/asv preview"

microbench: $(VENV)/has-tools
	$(BIN)/pytest -q -o addopts= asv_bench/micro --benchmark-columns=min,median,rounds

race: $(VENV)/has-tools
	$(BIN)/python -m asv_bench.races $(RACES)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-nogood: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/has-tools: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ $(VENV)/has-nogood

$(VENV)/has-machine: | $(VENV)/has-tools
	$(ASV) machine --yes > /dev/null
	@touch $@
