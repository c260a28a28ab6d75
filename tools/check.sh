#!/usr/bin/env bash
# Builds the tarball in the given folder and checks it. A warning fails, like an error.
# Further arguments go to R CMD check.
set -euo pipefail
tools/build.sh "$1"
cd "$1"
shift

# The dependency-cycle check would otherwise ask CRAN for its index.
mkdir -p repository/src/contrib && touch repository/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$PWD/repository'))" > profile.R

# Nor may --as-cran ask the network about the package or the time.
export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false

status=0
R_PROFILE_USER=$PWD/profile.R _R_CHECK_LIMIT_CORES_=TRUE _R_CHECK_TESTS_NLINES_=0 \
  R CMD check --no-manual "$@" rmcmc_*.tar.gz || status=$?
sed -n 's/^\[ FAIL \([0-9]*\) .* SKIP \([0-9]*\) | PASS \([0-9]*\) \]$/testthat: \3 passed, \1 failed, \2 skipped/p' \
  rmcmc.Rcheck/tests/testthat.Rout* | tail -n 1
[ "$status" -eq 0 ] && ! grep -Eq '^Status:.*(ERROR|WARNING)' rmcmc.Rcheck/00check.log
