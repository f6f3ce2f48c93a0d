# Each target sets up what it needs in .venv. The machine needs Python 3.11 or later, and Rust.

# In an empty environment the shell does not expand a bare ~, but it does ~user.
export HOME := $(or $(HOME),$(shell eval echo "~$$(id -un)"))
export PATH := $(or $(PATH),/usr/local/bin:/usr/bin:/bin):$(HOME)/.cargo/bin:$(HOME)/.pyenv/shims
PYTHON ?= $(shell PATH="$(PATH)"; for p in python3 python3.11 python3.12 python3.13 python3.14 python; do \
	$$p -c 'import ensurepip, sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$p && break; done)

BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
LOWEST := build/lowest
CORE := python/ccbm/_core.abi3.so
RUST := Cargo.toml $(wildcard Cargo.lock) $(shell PATH="$(PATH)"; find rust -name '*.rs' -o -name Cargo.toml)
CARGO := PYO3_PYTHON="$(CURDIR)/$(BIN)/python" cargo
PORTABLE := $(if $(filter Linux,$(shell PATH="$(PATH)"; uname)),--zig --compatibility manylinux2014)

.PHONY: help demo test docs lint lint-rust bench wheel check-wheel check-install check-lowest picture clean

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1 /p' Makefile | while read -r name what; do printf '%-15s%s\n' "$$name" "$$what"; done

demo: $(CORE) ## Plan the examples, and write build/report.html
	$(BIN)/ccbm plan examples/radar.toml
	@mkdir -p build
	$(BIN)/ccbm plan examples/team.toml -o build/report.html

test: $(CORE) .venv/.test ## Run the Rust and the Python tests
	$(CARGO) test
	@bash .ci/find-browser $(BIN)/python
	$(BIN)/pytest --numprocesses logical --maxprocesses 4 --dist worksteal

docs: $(CORE) .venv/.docs ## Build the manual's site in build/site
	$(BIN)/python docs/generate.py
	PATH="$(CURDIR)/$(BIN):$$PATH" zensical build --strict --clean

lint-rust: .venv/.created
	$(CARGO) fmt --all --check
	$(CARGO) clippy --workspace --all-targets -- -D warnings

lint: lint-rust $(CORE) .venv/.test .venv/.lint ## Check format, lints, types and the direction of imports
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(CORE) .venv/.bench ## Measure speed, start-up and scale
	$(CARGO) bench -p ccbm-benches
	$(BIN)/python benches/speed.py
	$(BIN)/python benches/startup.py
	$(BIN)/python benches/features.py

wheel: .venv/.wheel $(if $(PORTABLE),.venv/.zig) ## Build an abi3 wheel (manylinux on Linux) and an sdist into dist/
	rm -rf dist
	PATH="$(CURDIR)/$(BIN):$$PATH" maturin build --release $(PORTABLE) --out dist
	$(BIN)/maturin sdist --out dist

check-wheel: wheel ## Install the wheel without Rust, and run the README's example
	$(BIN)/python .ci/check_install.py wheel

check-install: wheel ## The same from the sdist, and from the last commit by a git URL
	$(BIN)/python .ci/check_install.py sdist git

check-lowest: $(CORE) ## Run the Python tests (or only TESTS) on the lowest declared versions of the dependencies
	$(BIN)/python -m venv --clear --without-pip $(LOWEST)
	$(BIN)/python .ci/lowest.py > $(LOWEST)/pins.txt
	$(BIN)/python -m pip --python $(LOWEST)/bin/python install --quiet --no-compile -r $(LOWEST)/pins.txt --group test
	PYTHONPATH="$(CURDIR)/python" $(LOWEST)/bin/python -m pytest $(TESTS)

picture: $(CORE) ## Draw the README's picture again
	$(BIN)/python docs/images/make_picture.py

clean: ## Remove all that the other targets made
	rm -rf .venv target build dist $(CORE)

.venv/.created:
	@test -n "$(PYTHON)" || { echo "ccbm needs Python 3.11 or later. Name it: make PYTHON=/path/to/python"; exit 1; }
	$(PYTHON) -m venv .venv
	$(PIP) 'pip>=25.1'
	@touch $@

.venv/.%: pyproject.toml .venv/.created
	$(PIP) --group $*
	@touch $@

$(CORE): $(RUST) pyproject.toml .venv/.created
	@command -v cargo >/dev/null || { echo "ccbm needs Rust to build. Install it from https://rustup.rs"; exit 1; }
	@echo "Building ccbm. The first time, this takes a few minutes."
	$(PIP) --editable .
	@touch $@
