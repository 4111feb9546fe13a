# Everything is built under build/. `make help` lists the jobs.

export R_LIBS := $(CURDIR)/build/library$(if $(R_LIBS),:$(R_LIBS))
export NAOMIRS_TARGET_DIR ?= $(CURDIR)/build/target
export NAOMIRS_REFERENCE ?= $(abspath ../shared/reference)
export CARGO_TARGET_DIR := $(NAOMIRS_TARGET_DIR)
export PATH := $(PATH):$(HOME)/.cargo/bin
# R and cargo start their own jobs, and cannot reach the job server of a parallel make through R.
unexport MAKEFLAGS MFLAGS

CARGO_FLAGS = --manifest-path src/rust/Cargo.toml --workspace --locked
ARCHIVE = naomirs_$(shell sed -n 's/^Version: //p' DESCRIPTION).tar.gz
# The build and then the R tests are the longest chain of work, so other jobs yield to them.
YIELDING = nice
NODE_MODULES = tools/browser/node_modules
BENCH ?= speed malawi run threads methods recent settings accuracy coverage truth forecast scale \
  growth tmb review report application

.PHONY: help dependencies install demo test test-rust test-r test-browser test-windows lint lint-rust \
  lint-r lint-browser check dist document bench

help:
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile

dependencies: ## Install R and the packages that are missing
	@sh tools/dependencies.sh

install: dependencies ## Install the package into build/library
	@mkdir -p build/library
	R CMD INSTALL --library=build/library .

demo: install ## Run a simulated country from its files to a zip and a report, in demo-output/
	Rscript tools/demo.R

test: test-rust test-r test-browser ## Run the Rust and R tests, and those of the report in Chromium

test-rust: install
	$(YIELDING) cargo test --release $(CARGO_FLAGS)

test-r: install
	Rscript tools/test.R

$(NODE_MODULES): tools/browser/package-lock.json | dependencies
	@sh tools/dependencies.sh chromium $$(command -v npm >/dev/null || echo npm)
	npm ci --prefix tools/browser --no-audit --no-fund

test-browser: install $(NODE_MODULES)
	$(YIELDING) node --test tools/browser/report.test.js

test-windows: ## Link the library for Windows with mingw-w64, and run the Rust tests under Wine
	sh tools/windows.sh

lint: lint-rust lint-r lint-browser ## Run rustfmt, cargo check, clippy, lintr, eslint and tsc

# With a folder of their own, these need not wait for the build, which ends on one core.
lint-rust: export CARGO_TARGET_DIR = $(CURDIR)/build/lint-target
lint-rust: dependencies
	cargo fmt --manifest-path src/rust/Cargo.toml --all --check
	$(YIELDING) cargo check --release $(CARGO_FLAGS)
	$(YIELDING) cargo clippy --release $(CARGO_FLAGS) --all-targets --all-features -- --deny warnings

lint-r: dependencies
	$(YIELDING) Rscript tools/lint.R

lint-browser: $(NODE_MODULES)
	$(NODE_MODULES)/.bin/eslint --config tools/browser/eslint.config.js inst/report tools/browser
	$(NODE_MODULES)/.bin/tsc --project tools/browser

check: install ## Run R CMD check --as-cran
	$(YIELDING) sh tools/check.sh $(CHECK_FLAGS) $(ARCHIVE)

# Vendored crates would invalidate the usual build, so they get their own.
dist: dependencies ## Build a source package that installs offline, in build/dist/
	NAOMIRS_TARGET_DIR=$(CURDIR)/build/dist-target Rscript tools/dist.R

document: install ## Rewrite NAMESPACE, man/, inst/AUTHORS and the wrappers of the Rust functions
	Rscript tools/document.R

# Only the benchmarks need the code that times the parts of a fit.
bench: export NAOMIRS_TIMING = true
bench: install ## Run the benchmarks, or those named in BENCH
	for name in $(BENCH); do Rscript bench/$$name.R || exit 1; done
