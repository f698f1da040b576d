# make.py defines the jobs. `make bench QUICK=1` takes under five minutes.
PYTHON ?= python3

.PHONY: demo test lint bench install

demo test lint install:
	@$(PYTHON) make.py $@

bench:
	@$(PYTHON) make.py bench $(if $(QUICK),--quick)
