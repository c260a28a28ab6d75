#!/usr/bin/env bash
# Installs the Debian packages that a make target needs and the machine lacks, and for the tests
# rustfmt and clippy. Rust itself is left to the user, because Debian's is too old.
# Usage: setup.sh demo|test|dist|bench|valgrind
set -euo pipefail

demo=(r-base-core gcc libc6-dev make r-cran-cli r-cran-coda r-cran-nlme r-cran-rlang)
test=(
  "${demo[@]}" r-base-dev pandoc qpdf procps
  r-cran-testthat r-cran-withr r-cran-lintr r-cran-roxygen2 r-cran-knitr r-cran-rmarkdown
  r-cran-mcmc r-cran-mcmcpack r-cran-posterior r-cran-bayesplot r-cran-loo r-cran-future r-cran-mass
  r-cran-mvtnorm r-cran-matrix r-cran-tibble r-cran-haven r-cran-callr r-cran-remotes
  r-cran-codetools r-cran-bit64 r-cran-data.table r-cran-mgcv r-cran-plm r-cran-rjags r-cran-rstan
  r-cran-learnbayes r-cran-lme4 r-cran-survival r-cran-xts r-cran-zoo
  r-cran-rstantools r-cran-broom r-cran-emmeans r-cran-bayestestr r-cran-bridgesampling r-cran-nnet
)
dist=("${test[@]}" git xz-utils)
bench=("${test[@]}" r-cran-rstanarm r-cran-bayesm r-cran-aer)

case "${1:-}" in
  demo) wanted=("${demo[@]}") ;;
  test) wanted=("${test[@]}") ;;
  dist) wanted=("${dist[@]}") ;;
  bench) wanted=("${bench[@]}") ;;
  valgrind) wanted=("${test[@]}" valgrind) ;;
  *) echo "usage: $0 demo|test|dist|bench|valgrind" >&2; exit 2 ;;
esac

if [ "$1" = test ] && command -v cargo > /dev/null; then
  if ! { cargo fmt --version && cargo clippy --version; } > /dev/null 2>&1; then
    rustup component add rustfmt clippy ||
      { echo "The tests need rustfmt and clippy. Install them the way you installed Rust." >&2; exit 1; }
  fi
fi

if ! command -v dpkg-query > /dev/null; then
  echo "Not a Debian system, so nothing is installed. These are needed: ${wanted[*]}" >&2
  exit 0
fi

missing=()
for package in "${wanted[@]}"; do
  status=$(dpkg-query -W -f '${db:Status-Status}' "$package" 2> /dev/null || true)
  [ "$status" = installed ] || missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0

as_root=()
[ "$(id -u)" -eq 0 ] || as_root=(sudo)
echo "Installing ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y -qq --no-install-recommends "${missing[@]}"
