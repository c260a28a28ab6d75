#!/bin/sh
# Builds the Rust library from src/, for the Makevars files. Its arguments go to cargo.
set -eu
PATH="$PATH:${HOME:-}/.cargo/bin"

needed=$(sed -n 's/^rust-version = "\([0-9.]*\)".*/\1/p' rust/Cargo.toml)
advise() {
  echo "rmcmc needs Rust $needed or later, with cargo, but $1." >&2
  echo "Install it from https://rustup.rs (or run 'rustup update stable'), then try again." >&2
  exit 1
}
command -v cargo > /dev/null || advise "cargo is not on the PATH"
found=$(cargo --version 2> /dev/null | sed -n 's/^cargo \([0-9]*\.[0-9]*\).*/\1/p')
[ -n "$found" ] || advise "cargo does not run"
[ "${found%.*}" -gt 1 ] || [ "${found#*.}" -ge "${needed#*.}" ] || advise "this cargo is $found"

# R CMD check looks for this in the log.
rustc --version

# The tarball of `make dist` carries its crates.
if [ -f rust/vendor.tar.xz ]; then
  trap 'rm -rf vendor' EXIT
  xz -dc rust/vendor.tar.xz | tar -xf -
  set -- "$@" --offline --config 'source.crates-io.replace-with="vendored"' \
    --config 'source.vendored.directory="vendor"'
fi
cargo build --release --locked --lib --manifest-path rust/Cargo.toml "$@"
