# Every target first makes the virtual environment, so only Python 3.11+ and make are needed.
PYTHON ?= python3
VENV ?= .venv
EXTRAS ?= dev
BIN := $(abspath $(VENV))/bin
INSTALLED := $(VENV)/.installed
LAYOUT := build/layout

.PHONY: demo test lint types bench install $(LAYOUT)

demo: $(INSTALLED)
	$(BIN)/mwis run world-cities --algo rnpa -n 2

# Ships what has been edited since the install, so that tests run the code that users would.
test: $(INSTALLED)
	$(BIN)/python -m mwis.jit.building
	$(BIN)/pytest -n 2 --dist worksteal $(ARGS)

lint: $(INSTALLED) $(LAYOUT)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd $(LAYOUT) && PYTHONPATH=. $(BIN)/lint-imports --config ../../pyproject.toml --no-cache --no-logo

types: $(INSTALLED) $(LAYOUT)
	cd $(LAYOUT) && $(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p mwis

# mypy and import-linter do not follow pyproject.toml's mapping of folders, so they get a copy
# in the installed layout.
$(LAYOUT):
	rm -rf $@ && mkdir -p $@
	cp -Rp mwis $@ && cp -Rp baselines cli datasets $@/mwis

bench: $(INSTALLED)
	$(BIN)/python -m mwis.jit.building
	$(BIN)/python -m benchmarks $(ARGS)

install: $(INSTALLED)

$(INSTALLED): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("mwis needs Python 3.11+: make PYTHON=..." if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$(EXTRAS)]'
	touch $@
