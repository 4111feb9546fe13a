#!/bin/sh
# R CMD check --as-cran, without what needs the network or LaTeX. Fails on an error or a warning.
set -eu

sh tools/copy-source.sh build/check/naomirs
cd build/check
R CMD build naomirs
_R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false _R_CHECK_FORCE_SUGGESTS_=false \
  R CMD check --as-cran --run-donttest --no-manual "$@"
! grep -E '^Status:.*(ERROR|WARNING)' naomirs.Rcheck/00check.log
