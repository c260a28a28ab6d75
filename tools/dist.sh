#!/usr/bin/env bash
# Builds, in the given folder, the tarball that installs with cargo offline.
# Further arguments go to R CMD build.
set -euo pipefail
tools/build.sh "$1" vendored "${@:2}"
tarball=$(echo "$1"/rmcmc_*.tar.gz)
bytes=$(wc -c < "$tarball")
echo "$tarball: $bytes bytes"
[ "$bytes" -lt 20000000 ] || { echo "The tarball must stay under 20 MB." >&2; exit 1; }
