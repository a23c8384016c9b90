# Each target installs what it needs into .venv. `make TARGET VENV=path` uses that environment as it is.
PYTHON ?= python3
VENV = .venv
BIN = $(VENV)/bin
LOWEST = build/lowest
needs = $(if $(filter file,$(origin VENV)),$(VENV)/has-$(1))

OUT = curvseg-out
SHOWN = -f svg,geojson,overlay,html
PAPER_SAMPLES = $(basename $(notdir $(wildcard sample_images/settings/*.txt)))
OTHER_SAMPLES = $(filter-out $(PAPER_SAMPLES:%=sample_images/%.png),$(wildcard sample_images/*.png))
KERNEL_TESTS = $(addprefix tests/,jit geometry raster field find edit flow fit curves)
PYTEST = $(BIN)/python -m pytest -q -n auto --maxprocesses 4

.PHONY: demo test test-bounds test-install test-lowest lint samples figures bench train
.NOTPARALLEL:

demo: $(call needs,curvseg)
	@set -e; for name in $(PAPER_SAMPLES); do \
		flags=$$(cat sample_images/settings/$$name.txt); \
		echo "curvseg segment sample_images/$$name.png $$flags"; \
		$(BIN)/curvseg segment sample_images/$$name.png $$flags $(SHOWN) -o $(OUT)/paper --overwrite; \
	done
	$(BIN)/curvseg compare $(OUT)/paper sample_images/expected
	$(BIN)/curvseg segment $(OTHER_SAMPLES) $(SHOWN) -o $(OUT)/auto --overwrite
	@echo "Open $(OUT)/paper/index.html and $(OUT)/auto/index.html to see the outlines."

test: $(call needs,test)
	$(PYTEST)

test-bounds: $(call needs,test)
	NUMBA_BOUNDSCHECK=1 $(PYTEST) $(KERNEL_TESTS)

test-install: $(call needs,curvseg)
	.ci/check-install $(BIN)/python

# The tests in a new environment that has each dependency at the lowest version that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	grep -oE '[A-Za-z0-9-]+>=[0-9.]+' pyproject.toml | sed 's/>=/==/' >$(LOWEST)/versions.txt
	$(LOWEST)/bin/pip install --quiet --disable-pip-version-check --constraint $(LOWEST)/versions.txt --editable ".[test]"
	$(MAKE) test VENV=$(LOWEST)

lint: $(call needs,test)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

samples: $(call needs,curvseg)
	$(BIN)/python -m sample_images.drawing

figures: $(call needs,bench)
	$(BIN)/python -m benchmarks.figures

# `make bench PARTS="step batch"` runs some parts, and PARTS=--short tries them all without writing.
bench: $(call needs,bench)
	$(BIN)/python -m benchmarks $(PARTS)

# glibc is told to keep freed memory, which PyTorch would else fault in again at every step: a quarter of the time.
train: $(call needs,train)
	MALLOC_TRIM_THRESHOLD_=2000000000 MALLOC_MMAP_THRESHOLD_=2000000000 $(BIN)/python -m training

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-curvseg $(VENV)/has-test $(VENV)/has-bench $(VENV)/has-train: $(VENV)/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".$(if $(filter-out curvseg,$*),[$*])"
	@touch $@
