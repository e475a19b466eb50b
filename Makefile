PYTHON ?= python3
BIN := .venv/bin
# Work runs in processes, so threads only contend. Many tests start Python, and without its cached
# bytecode each would compile the package again.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test properties generate reference lint types fresh floors fuzz crossings gallery bench coverage clean

demo: .venv/.runtime
	$(BIN)/standby fit standby/datasets/fluid_totals.csv --model parallel-standby -n 3

test: .venv/.dev
	$(BIN)/pytest -q -n 2 --dist worksteal

gallery: .venv/.dev
	GALLERY=all $(BIN)/pytest -q -n 2 tests/user_families/test_gallery.py

properties: .venv/.dev
	STANDBY_CASES=300 $(BIN)/pytest -q -n 2 \
		tests/properties tests/bayes/test_tails.py tests/formulas

generate: .venv/.runtime
	$(BIN)/python -m standby.codegen

reference: .venv/.runtime
	$(BIN)/python -m docs.reference

fresh: .venv/.runtime
	$(BIN)/python -m standby.codegen --check

# mypy and import-linter cannot follow the checkout's __path__, so they read a copy that is laid
# out as the wheel is.
AS_WHEEL = copy=$$(mktemp -d) && trap 'rm -rf $$copy' EXIT && cp -r standby $$copy && \
	cp -r symbolic generated codegen.py $$copy/standby && cd $$copy

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@$(AS_WHEEL) && $(CURDIR)/$(BIN)/lint-imports --no-cache $(CURDIR)/pyproject.toml

types: .venv/.dev
	@$(AS_WHEEL) && $(CURDIR)/$(BIN)/mypy --config-file $(CURDIR)/pyproject.toml \
		--cache-dir $(CURDIR)/.mypy_cache standby

# The README, and a model stored under a newer SciPy, on the oldest versions that are allowed.
floors: .venv-floors/.ready
	.venv-floors/bin/python -m pytest -q \
		"tests/test_docs.py::test_examples_run[README.md]" \
		tests/blocks/test_scipy_pickles.py::test_a_pickle_from_another_scipy_opens

fuzz: .venv/.dev
	$(BIN)/python -m tests.fuzz --cases 20000

crossings: .venv/.dev
	$(BIN)/python -m tests.crossings --cases 10000 --jobs 2

bench: .venv-bench/.ready
	.venv-bench/bin/python -m benchmarks

coverage: .venv/.runtime
	$(BIN)/python -m benchmarks.coverage --only "$(SECTION)"

clean:
	rm -rf .venv .venv-bench .venv-floors build dist

# The empty folder lets the install succeed when generated/ has been deleted.
.venv/.runtime: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	mkdir -p generated
	$(BIN)/pip install -q -e . "sympy==1.14.*"
	touch $@

.venv/.dev: .venv/.runtime
	$(BIN)/pip install -q -e ".[dev]"
	touch $@

FLOORS = import tomllib; project = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
	needs = project["dependencies"] + project["optional-dependencies"]["plot"]; \
	print(*(each.replace(">=", "==") for each in needs))

.venv-floors/.ready: pyproject.toml
	$(PYTHON) -m venv .venv-floors
	.venv-floors/bin/pip install -q --no-compile -e . pytest $$($(PYTHON) -c '$(FLOORS)')
	touch $@

.venv-bench/.ready: pyproject.toml
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/pip install -q -e ".[bench]" || .venv-bench/bin/pip install -q -e .
	touch $@
