# CHECKED=1 builds with bounds checks, and asserts every predicted cost.
PYTHON ?= python3
CHECKED ?= 0
export METARAIL_CHECKED = $(CHECKED)

BIN := .venv/bin
BUILT := .venv/built-$(CHECKED)
CYTHON := $(shell find metarail plugins -name '*.pyx' -o -name '*.pxd')

.PHONY: setup demo test lint docs bench studies soak clean

setup: $(BUILT)

demo: setup
	mkdir -p demo
	$(BIN)/metarail example timetable demo/line.xlsx --force
	$(BIN)/metarail solve demo/line.xlsx --out demo/plan.xlsx --report demo/plan.html

test: setup
	$(BIN)/pytest -q -n auto

lint: .venv/extra-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	PATH=$(BIN):$$PATH cython-lint $(CYTHON) examples/*/*/*.pyx  # it looks there for pycodestyle
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: setup
	$(BIN)/python docs/refresh.py

bench: setup .venv/extra-bench
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/peers.py
	$(BIN)/python benchmarks/sizes.py

studies: setup
	mkdir -p build/studies
	for study in benchmarks/studies/*.toml; do \
		$(BIN)/metarail bench $$study --out build/studies/$$(basename $$study .toml) || exit; \
	done

soak: setup
	$(BIN)/python benchmarks/soak.py
	.ci/sanitize

clean:
	rm -rf .venv build demo *.egg-info
	find metarail plugins -name '*.so' -delete

.venv/installed: pyproject.toml setup.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q --upgrade pip setuptools Cython
	$(BIN)/pip install -q --no-build-isolation -e '.[dev]'
	rm -f .venv/built-*
	touch $@ $(BUILT)

$(BUILT): $(CYTHON) | .venv/installed
	@if [ ! -f $@ ] || [ -n "$$(find $(CYTHON) -newer $@)" ]; then \
		rm -f .venv/built-*; find metarail plugins -name '*.so' -delete; \
		$(BIN)/python setup.py -q build_ext --inplace && touch $@; \
	fi

# Installs an extra's packages alone, since installing the project again would compile it again.
.venv/extra-%: .venv/installed
	$(BIN)/pip install -q $$($(BIN)/python -c "import tomllib; \
		print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['optional-dependencies']['$*'])")
	touch $@
