library(testthat)
library(naomirs)

test_check("naomirs")
