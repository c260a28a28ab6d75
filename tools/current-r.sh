#!/usr/bin/env bash
# Runs a command under the newest R for which conda-forge has every package that the tests need.
# That R is installed in the given folder the first time. It needs micromamba.
# Usage: current-r.sh FOLDER COMMAND...
set -euo pipefail
home=$1/r
packages=(
  r-base pandoc qpdf r-cli r-coda r-testthat r-withr r-knitr r-rmarkdown r-mcmc r-mcmcpack r-posterior
  r-bayesplot r-loo r-future r-mass r-mvtnorm r-matrix r-tibble r-haven r-callr r-codetools
  r-bit64 r-data.table r-mgcv r-plm r-rjags r-rstan r-survival r-xts r-zoo r-nlme r-lme4
  r-learnbayes r-rlang r-rstantools r-broom r-emmeans r-bayestestr r-bridgesampling r-nnet
)

command -v micromamba > /dev/null ||
  { echo "This needs micromamba, to install a current R from conda-forge." >&2; exit 1; }
if [ "$(cat "$home/packages" 2> /dev/null)" != "${packages[*]}" ]; then
  rm -rf "$home"
  micromamba create --yes --quiet --prefix "$home" --override-channels --channel conda-forge \
    "${packages[@]}" "r-base>=4.5"
  echo "${packages[*]}" > "$home/packages"
fi

# Nothing that was built for another R may be found.
export R_LIBS=$1/library R_LIBS_USER=$1/library R_LIBS_SITE=$1/library RMCMC_TARGET_DIR=$1/cargo
mkdir -p "$R_LIBS"
shift
PATH=$home/bin:$PATH exec "$@"
