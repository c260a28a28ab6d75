# Everything is built under .build, so that rebuilds are incremental and R's own library is untouched.
BUILD := $(CURDIR)/.build
export R_LIBS := $(BUILD)/library
export RMCMC_TARGET_DIR := $(BUILD)/cargo
export LC_ALL := C.UTF-8
CARGO := cd src/rust && CARGO_TARGET_DIR=$(RMCMC_TARGET_DIR) cargo

.PHONY: demo test bench install document lint lint-rust lint-r test-rust test-r check clean
.PHONY: check-portable lint-layers dist test-install test-current-r valgrind
.NOTPARALLEL:

demo: setup-demo install
	Rscript demo/case-study.R

test: setup-test lint check-portable test-rust check

# One benchmark alone: make bench ONLY=metrop
bench: setup-bench install
	Rscript bench/run.R $(ONLY)

setup-%:
	@tools/setup.sh $*

install:
	@mkdir -p $(R_LIBS)
	R CMD INSTALL --no-docs --library=$(R_LIBS) .

document: install
	Rscript tools/document.R
	$(MAKE) install

lint: lint-rust lint-r lint-layers

lint-rust:
	$(CARGO) fmt --all --check
	rustfmt --check --edition 2024 --config-path src/rust bench/by-hand.rs
	clippy-driver --edition 2024 --crate-type cdylib --emit metadata --out-dir $(BUILD) -D warnings \
	  -D clippy::undocumented_unsafe_blocks bench/by-hand.rs
	$(CARGO) check --workspace --locked
	$(CARGO) clippy --workspace --all-targets --locked -- -D warnings

# The core without its x86 paths. The flag goes to that crate alone, so cargo keeps the result
# beside the usual one and rebuilds no dependency.
check-portable:
	$(CARGO) rustc --package rmcmc-core --lib --profile check --locked -- --cfg rmcmc_portable -D warnings

lint-r: install
	Rscript tools/lint.R $(ONLY)

lint-layers:
	Rscript tools/layers.R

test-rust:
	$(CARGO) test --package rmcmc-core --locked $(ONLY)

# Some test files alone: make test-r ONLY=metrop
test-r: install
	Rscript tools/test.R $(if $(ONLY),'$(ONLY)')

valgrind: setup-valgrind install
	RMCMC_GCTORTURE=0 R -d "valgrind --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=definite" \
	  --no-echo -f tools/test.R --args 'utils-rust$$|compile-density'

# R CMD check, which also runs the R tests, the examples and the vignettes.
check:
	tools/check.sh $(BUILD)/check

# The same with --as-cran, on the newest R for which conda-forge has the packages. Needs micromamba.
test-current-r:
	tools/current-r.sh $(BUILD)/current tools/check.sh $(BUILD)/current/check --as-cran

# A tarball with the crates inside, in .build/dist. Building its vignettes compiles the vendored
# crates, in a folder of their own to spare the usual cache.
dist: setup-dist
	RMCMC_TARGET_DIR=$(BUILD)/cargo-dist tools/dist.sh $(BUILD)/dist

# Four cold installs, as users make them. One alone: make test-install ONLY=git
test-install: setup-dist
	env -u RMCMC_TARGET_DIR tools/test-install.sh $(ONLY)

clean:
	rm -rf $(BUILD) src/*.o src/*.so
