#!/usr/bin/env bash
# Compiles Stan programs into the given folder, with conda-forge's CmdStan, which is installed there
# the first time. It needs micromamba.
# Usage: cmdstan.sh FOLDER PROGRAM.stan...
set -euo pipefail
mkdir -p "$1"
folder=$(cd "$1" && pwd)
home=$folder/cmdstan
shift

command -v micromamba > /dev/null ||
  { echo "This needs micromamba, to install CmdStan from conda-forge." >&2; exit 1; }
[ -x "$home/bin/cmdstan/bin/stanc" ] ||
  micromamba create --yes --quiet --prefix "$home" --override-channels --channel conda-forge cmdstan

targets=()
for program in "$@"; do
  name=$(basename "$program" .stan)
  cmp -s "$program" "$folder/$name.stan" || cp "$program" "$folder/$name.stan"
  targets+=("$folder/$name")
done
micromamba run --prefix "$home" make -j 2 -C "$home/bin/cmdstan" "${targets[@]}" > "$folder/log" 2>&1 ||
  { tail -n 30 "$folder/log" >&2; exit 1; }
"$home/bin/cmdstan/bin/stanc" --version
