# Computes a value on first use, so that test files share the slower fixtures.
once <- function(make) {
  value <- NULL
  function() {
    value <<- value %||% make()
    value
  }
}

small_country <- once(function() simulate_country(5, seed = 1))
small_frame <- once(function() frame_country(small_country()))
small_data <- once(function() select_country(small_country(), small_frame()))
small_input <- once(function() prepare_tmb_inputs(small_data()))
small_fit <- once(function() naomi_fit(small_data(), method = "eb"))
small_draws <- once(function() sample_marginals(small_fit(), 200, seed = 1))
small_outputs <- once(function() output_package(small_draws()))
simple_fit <- function(...) naomi_fit(small_data(), "simple", ...)
importance_fit <- once(function() simple_fit(method = "importance", seed = 1))
quadrature_fit <- once(function() simple_fit(k = 3, s = 1))
exact_fit <- once(function() simple_fit(method = "nuts", seed = 1))
default_fit <- once(function() simple_fit(seed = 1))

# The small country's data, with some tables or arguments replaced.
edited_data <- function(..., frame = list(), select = list()) {
  country <- small_country()
  changes <- list(...)
  country[names(changes)] <- changes
  country$options$frame[names(frame)] <- frame
  country$options$select[names(select)] <- select
  is_same_frame <- length(frame) == 0 && all(names(changes) %in% c("survey", "art", "anc"))
  if (is_same_frame) select_country(country, small_frame()) else select_country(country)
}

# A table of the small country, with `column` set to `value` in `rows`.
edited <- function(name, column, rows, value) {
  table <- small_country()[[name]]
  table[[column]][rows] <- value
  table
}

# The small country's areas, with each district moved east.
shifted_areas <- function(shift) {
  areas <- small_country()$areas
  districts <- which(areas$area_level == 2)
  shapes <- sf::st_set_crs(sf::st_geometry(areas), NA)
  shapes[districts] <- shapes[districts] + lapply(shift, c, 0)
  sf::st_set_geometry(areas, sf::st_set_crs(shapes, 4326))
}

expect_fits <- function(data, input = data) {
  fit <- naomi_fit(input, method = "eb")
  expect_equal(fit$convergence, 0)
  indicators <- output_package(sample_marginals(fit, 16, seed = 1), data)$indicators
  expect_true(all(is.finite(as.matrix(indicators[summary_names]))))
  invisible(fit)
}

expect_refusal <- function(code, cause, pattern = NULL) {
  withr::local_options(cli.condition_width = Inf)
  expect_error(code, pattern, class = paste0("naomirs_error_", cause))
}

expect_caution <- function(code, cause, pattern = NULL) {
  withr::local_options(cli.condition_width = Inf)
  expect_warning(code, pattern, class = paste0("naomirs_warning_", cause))
}

gaussian_density <- function(mean, covariance) {
  precision <- solve(covariance)
  list(
    fn = function(x) -0.5 * sum((x - mean) * (precision %*% (x - mean))),
    gr = function(x) -c(precision %*% (x - mean)),
    he = function(x) -precision
  )
}

# The logarithms of independent Gamma(shape, 1) values, whose integral is prod(gamma(shapes)).
log_gamma_density <- function(shapes) {
  list(
    fn = function(x) sum(shapes * x - exp(x)),
    gr = function(x) shapes - exp(x),
    par = 0 * shapes
  )
}

awkward_names <- c("Cit\u00e9 d'\u00c9t\u00e9", "100%s %d", "{x} `r 1` *a*", "<b>bold</b>", "=1+1")

awkward_data <- once(function() {
  edited_data(areas = edited("areas", "area_name", c(1, 5:8), awkward_names[c(4, 1:3, 5)]))
})

local_plan <- function(..., .frame = parent.frame()) {
  earlier <- future::plan(...)
  withr::defer(future::plan(earlier), .frame)
}

# A value that kills the worker that uses it, as a lack of memory would, and leaves a mark.
deadly_value <- function(folder) {
  bquote({
    file.create(tempfile(tmpdir = .(folder)))
    tools::pskill(Sys.getpid(), tools::SIGTERM)
  })
}
