#!/usr/bin/env bash
# Installs rmcmc as users do, outside the checkout and into an empty library, and runs the case
# study. Usage: test-install.sh [script] [tarball] [dist] [git]; all by default.
# "git" installs the last commit. Each is a cold Rust build unless RMCMC_TARGET_DIR is set.
set -euo pipefail
package=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
[ $# -gt 0 ] || set -- script tarball dist git

install_script() {
  Rscript tools/install.R
  for page in vignettes/*.Rmd; do test -s "$R_LIBS/rmcmc/doc/$(basename "$page" .Rmd).html"; done
}

install_tarball() {
  tools/build.sh "$work/tarball" --no-build-vignettes
  (cd "$work" && R CMD INSTALL tarball/rmcmc_*.tar.gz)
}

install_dist() {
  tools/dist.sh "$work/dist" --no-build-vignettes
  mkdir "$work/cargo-home"
  (cd "$work" && CARGO_HOME=$work/cargo-home CARGO_NET_OFFLINE=true R CMD INSTALL dist/rmcmc_*.tar.gz)
  test -s "$R_LIBS/rmcmc/COPYRIGHTS"
}

install_git() {
  git init --quiet --bare --initial-branch=main "$work/rmcmc.git"
  git --git-dir="$work/rmcmc.git" fetch --quiet "$package" HEAD:main
  (cd "$work" && Rscript -e "remotes::install_git('file://$work/rmcmc.git', git = 'external',
    dependencies = FALSE, upgrade = 'never', force = TRUE)")
}

for way in "$@"; do
  export R_LIBS=$work/library-$way
  mkdir "$R_LIBS"
  "install_$way"
  (cd "$work" && Rscript "$R_LIBS/rmcmc/demo/case-study.R") | tee "$work/printed"
  grep -q "on the native engine" "$work/printed"
  echo "Installed by way of $way, and ran the case study."
done
