#!/bin/sh
# R CMD check --as-cran, without what needs the network or LaTeX. Fails on an error or a warning.
set -eu

sh tools/copy-source.sh build/check/naomirs
cd build/check
R CMD build naomirs
# R asks CRAN whether a suggested package that is not installed is orphaned. An empty index answers.
mkdir -p index/web/packages
Rscript -e 'saveRDS(data.frame(Package = "", Maintainer = "")[0, ], "index/web/packages/packages.rds")'
export R_CRAN_WEB="file://$PWD/index"
_R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false _R_CHECK_FORCE_SUGGESTS_=false \
  R CMD check --as-cran --run-donttest --no-manual "$@"
! grep -E '^Status:.*(ERROR|WARNING)' naomirs.Rcheck/00check.log
