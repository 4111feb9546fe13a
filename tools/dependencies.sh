#!/bin/sh
# Installs whatever is missing: from Debian's packages where there is apt, and else from CRAN.
# Any arguments are further Debian packages.
set -eu

if ! command -v cargo >/dev/null; then
  echo "Rust is missing. Get it from https://rustup.rs and try again." >&2
  exit 1
fi

# These leave out what comes with R, and duckdb and qs2, which Debian lacks.
packages="$(sed -n '/^Imports:/,/^VignetteBuilder:/s/^  *\([A-Za-z0-9.]*\).*/\1/p' DESCRIPTION |
  grep -v -x -E 'codetools|duckdb|graphics|grDevices|methods|parallel|qs2|stats|tools|utils') lintr remotes roxygen2"

if command -v apt-get >/dev/null; then
  missing=""
  for name in r-base-dev devscripts pandoc qpdf "$@" $(printf 'r-cran-%s\n' $packages | tr 'A-Z' 'a-z'); do
    dpkg-query -W -f '${Status}' "$name" 2>/dev/null | grep -q 'ok installed' ||
      missing="$missing $name"
  done
  if [ -n "$missing" ]; then
    sudo=$([ "$(id -u)" -eq 0 ] || echo sudo)
    $sudo apt-get update -qq
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
  fi
elif command -v Rscript >/dev/null; then
  mkdir -p build/library
  Rscript -e 'missing <- setdiff(commandArgs(TRUE), rownames(installed.packages()))' \
    -e 'if (length(missing)) install.packages(missing, "build/library", "https://cloud.r-project.org")' \
    $packages
else
  echo "R is missing. Get it from https://cloud.r-project.org and try again." >&2
  exit 1
fi
