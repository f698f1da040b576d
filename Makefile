# Each target makes the virtual environment that it needs.
PYTHON ?= python3
BIN = .venv/bin

.PHONY: demo test lint bench install

demo: .venv/.installed
	$(BIN)/arena match omaha8 mcraise:reads_board=on mcraise:reads_board=on,samples=50 --games 4000 --luck-adjust
	@echo
	$(BIN)/arena tune omaha8 mcraise:reads_board=on --games 50000

# Tests start hundreds of processes. Where Python may write no bytecode, each would compile anew.
test: .venv/.installed-dev
	@$(BIN)/python -m compileall -q arena bots protocol tui tuner
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

# What mypy infers for a mix of lambdas and functions varies with the hash seed.
lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PYTHONHASHSEED=0 $(BIN)/mypy
	$(BIN)/lint-imports

# `make bench QUICK=1` takes under five minutes.
bench: .venv/.installed-dev
	$(BIN)/python -m benchmarks $(if $(QUICK),--quick)

install: .venv/.installed

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "This needs Python 3.11 or later. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch $@ .venv/.installed
