PYTHON ?= python3
VENV := .venv
# On Linux, PyPI's torch brings 2.7 GB of CUDA libraries. TORCH=cpu takes PyTorch's own CPU build.
ifeq ($(TORCH),cpu)
TORCH_INDEX := https://download.pytorch.org/whl/cpu
endif
# DVC takes `python` from PATH, so the environment must come first on it.
export PATH := $(CURDIR)/$(VENV)/bin:$(PATH)
export DVC_NO_ANALYTICS := 1
RUN := $(VENV)/bin/python -m

.PHONY: install profile data repro test test-fast lint docs golden ui benchmark

install: $(VENV)/installed

# pip would compile on one core, and the packages' own tests too. Some files are written for a later
# Python, so compileall always reports a failure.
$(VENV)/installed: requirements.txt pyproject.toml
	@test -x $(VENV)/bin/python || $(PYTHON) -c 'import sys; sys.exit(sys.version_info[:2] != (3, 11) \
		and "The pinned packages need Python 3.11, and this is %d.%d. Use make PYTHON=python3.11." % sys.version_info[:2])'
	test -x $(VENV)/bin/python || $(PYTHON) -m venv $(VENV)
ifdef TORCH_INDEX
	$(RUN) pip install --quiet --no-compile --no-deps --index-url $(TORCH_INDEX) $$(grep '^torch==' requirements.txt)
endif
	$(RUN) pip install --quiet --no-compile --requirement requirements.txt
	$(RUN) compileall -qq -j 0 -x '/site-packages/.*/tests/' $(VENV)/lib || true
	$(RUN) pip install --quiet --no-deps --editable .
	$(RUN) compileall -qq xfads sweeps reproduce
	touch $@

# PROFILE is written to params.yaml, which is where DVC reads it, and stays there.
profile: install
ifdef PROFILE
	@$(RUN) sweeps.project $(PROFILE)
endif

data: profile
	$(RUN) dvc repro data recordings

repro: profile
	$(RUN) dvc repro
	@echo "The report is $(CURDIR)/report/index.html"

test: install
	$(RUN) pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder
	if $(VENV)/bin/python -c 'import torch; exit(not torch.cuda.is_available())'; then $(RUN) pytest --gpu; fi

test-fast: install
	$(RUN) pytest --numprocesses 2 --dist worksteal -m "not ray and not slow"

lint: install
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy

# It fails on a broken link. `mkdocs serve` shows the site, with its search.
docs: install
	$(RUN) mkdocs build
	@echo "The manual is $(CURDIR)/site/index.html"

# After a change to what runs compute. It records nothing unless a version number has risen.
golden: install
	PYTHONPATH=tests $(RUN) golden.record

ui: install
	$(RUN) sweeps.ui

# A target that the first command misses must not keep the second from running.
benchmark: install
	$(RUN) xfads.benchmark; missed=$$?; $(RUN) sweeps.benchmark && exit $$missed
