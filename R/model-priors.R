#' The priors of the model
#'
#' Gives every prior, for the argument `priors` of [naomi_fit()], [naomi_run()] and
#' [naomi_objective()]. Print it to see them. `vignette("calibration", "naomirs")` says when to
#' change them.
#'
#' @section Presets:
#' `"naomi"` has the vague priors of the official model. Without a survey of ART coverage they let
#' it drift toward 100%, since the other data only bound it from below.
#'
#' `"spectrum"` centres ART coverage on Spectrum's, by age and sex at both times with data. Its
#' effects are then departures from Spectrum, and they and the level of incidence get narrow priors.
#' Data that measure those still overrule them. It needs a `naomi_data`, or an input from this
#' package's [prepare_tmb_inputs()].
#'
#' @section Changing a prior:
#' | parameters | distribution | numbers |
#' |---|---|---|
#' | `beta_*`, `OmegaT_raw`, `logit_nu_raw`, `logit_phi_*` of ages | Normal | `mean`, `sd` |
#' | `log_sigma_*`, `log_betaT` | Half-normal, before the logarithm | `scale` |
#' | `logit_phi_*` of districts | Beta, before the logit | `shape1`, `shape2` |
#'
#' A `beta_*` has an intercept, and maybe an effect of women or children. Give two numbers to tell
#' those apart. Random effects take their priors from their `log_sigma_*` and `logit_phi_*`: see
#' `vignette("model", "naomirs")`.
#'
#' @param preset `"naomi"` or `"spectrum"`.
#' @param ... Changes to the preset. Each has the name of a parameter, and is a named list or
#'   vector of the numbers to change.
#' @return A `naomi_priors`: a named list with each parameter's `distribution` and numbers, and the
#'   attribute `preset`. A fit records it as `priors`, and a zip as `fit/priors.yml` unless it is
#'   the default.
#' @seealso [prior_sensitivity()].
#' @examples
#' naomi_priors("spectrum")
#' priors <- naomi_priors(beta_alpha_t2 = c(sd = 1), log_sigma_alpha_xt = c(scale = 0.5))
#' naomi_fit(demo_data(n_areas = 4), method = "eb", priors = priors)
#' @export
naomi_priors <- function(preset = "naomi", ...) {
  check_choice(preset, names(prior_presets))
  changes <- rlang::list2(...)
  priors <- utils::modifyList(native_priors(), prior_presets[[preset]])
  unknown <- setdiff(rlang::names2(changes), names(priors))
  if (length(unknown) > 0) {
    fail("unknown_priors", unknown = replace(unknown, !nzchar(unknown), "<unnamed>"))
  }
  for (i in seq_along(changes)) {
    name <- names(changes)[[i]]
    priors[[name]] <- changed_prior(priors[[name]], changes[[i]], name)
  }
  structure(priors, class = "naomi_priors", preset = preset)
}

# Spectrum's coverage is seldom out by more than 15 points, which is about 0.7 on the logit scale.
# Surveys find districts' logits to differ by 0.2 to 0.5.
prior_presets <- list(
  naomi = list(),
  spectrum = c(
    rlang::rep_named(c("beta_alpha", "beta_alpha_t2", "beta_lambda"), list(list(sd = 0.5))),
    rlang::rep_named(
      paste0("log_sigma_", c(
        paste0("alpha_", c("x", "xs", "a", "as", "xt", "xa", "xat", "xst")), "lambda_x"
      )),
      list(list(scale = 0.5))
    )
  )
)

changed_prior <- function(prior, change, name) {
  numbers <- setdiff(names(prior), "distribution")
  change <- as.list(change)
  if (identical(change[["distribution"]], prior$distribution)) {
    change$distribution <- NULL
  }
  if (!rlang::is_dictionaryish(change) || !all(names(change) %in% numbers)) {
    fail("wrong_prior", name, distribution = prior$distribution, numbers)
  }
  for (number in names(change)) {
    label <- paste0(name, "$", number)
    value <- as_numbers(change[[number]], label)
    check_numbers(value, if (startsWith(name, "beta_")) 1:2 else 1, label)
    if (number != "mean") {
      lapply(value, check_positive, label)
    }
    prior[[number]] <- as.double(value)
  }
  prior[numbers] <- lapply(prior[numbers], rep_len, max(lengths(prior)))
  prior
}

# From priors, which may have been edited; from a preset's name; or from `recorded_priors()`.
as_priors <- function(x, name = rlang::caller_arg(x)) {
  if (is.null(x) || rlang::is_string(x)) {
    check_choice(x %||% "naomi", names(prior_presets), name)
    return(naomi_priors(x %||% "naomi"))
  }
  check_class(x, c("naomi_priors", "list"), "some_priors", name)
  do.call(naomi_priors, if (inherits(x, "naomi_priors")) recorded_priors(x) else x)
}

recorded_priors <- function(priors) {
  c(list(preset = attr(priors, "preset")), unclass(priors))
}

priors_of <- function(specification) {
  specification[["priors"]] %||% naomi_priors()
}

is_default_priors <- function(priors) {
  identical(priors, naomi_priors())
}

# Spectrum's coverage can be 0 or 1 at some ages, which no prior should be centred on.
centred_on_spectrum <- function(input) {
  coverage <- attr(input, "labels")[["spectrum_coverage"]]
  if (is.null(coverage)) {
    fail("no_spectrum_coverage")
  }
  logits <- lapply(coverage, function(share) stats::qlogis(pmin(pmax(share, 0.02), 0.97)))
  input$data$logit_alpha_offset <- logits[[1]]
  input$data$logit_alpha_t1t2_offset <- logits[[2]] - logits[[1]]
  input
}

describe_prior <- function(prior) {
  numbers <- vapply(prior[-1], function(x) paste(format(x, digits = 4), collapse = " and "), "")
  paste(c(prior$distribution, paste(names(numbers), numbers)), collapse = ", ")
}

is_changed_prior <- function(priors) {
  !mapply(identical, priors, naomi_priors(attr(priors, "preset"))[names(priors)])
}

describe_priors <- function(priors) {
  changed <- names(priors)[is_changed_prior(priors)]
  sprintf(
    "Priors of the preset \"%s\"%s", attr(priors, "preset"),
    if (length(changed) > 0) paste(", but for", listing(changed, 3)) else ""
  )
}

#' @export
print.naomi_priors <- function(x, ...) {
  marks <- ifelse(is_changed_prior(x), " (changed)", "")
  cat(
    paste("<naomi_priors>", describe_priors(x)),
    if (attr(x, "preset") == "spectrum") "ART coverage is centred on Spectrum's, by age and sex.",
    paste0(format(names(x)), "  ", vapply(x, describe_prior, ""), marks),
    sep = "\n"
  )
  invisible(x)
}
