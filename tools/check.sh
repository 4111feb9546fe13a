#!/bin/sh
# R CMD check --as-cran, without what needs the network or LaTeX. Fails on an error or a warning.
set -eu

source="$PWD"
mkdir -p build/check
cd build/check
R CMD build "$source"
_R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false \
  R CMD check --as-cran --run-donttest --no-manual "$@"
! grep -E '^Status:.*(ERROR|WARNING)' naomirs.Rcheck/00check.log
