# Whatever a release saved must open in every later one.

# Any fit that a user may hold, in today's format.
own_fit <- function(fit, name = rlang::caller_arg(fit)) {
  force(name)
  # Objects with `aghq`'s fields carry ours.
  fit <- attr(fit, "naomirs_fit") %||% draws_of(fit)
  check_class(fit, c("naomi_fit", "aghq_pca"), "a_fit", name)
  if (is.null(fit[["format_version"]])) {
    return(adopt_tmb_fit(fit, name))
  }
  if (fit$format_version > format_version) {
    fail("later_format", name, version = fit$format_version)
  }
  if (is_specification(fit$source) && !is.null(fit$source[["calibration"]])) {
    fit <- with_calibration_moved(fit)
    oldClass(fit) <- c(oldClass(fit), "naomirs_calibrated")
  }
  if (fit$format_version < format_version) migrate_fit(fit) else as_fit(fit)
}

# Format 3 held a calibration in the source of a fit, or of a sample's origin.
with_calibration_moved <- function(draws) {
  if (!is.null(draws$source[["calibration"]])) {
    draws$calibration$odds_ratios <- draws$source$calibration
    draws$source$calibration <- NULL
  }
  draws
}

migrate_fit <- function(fit) {
  fit$format_version <- format_version
  if (is_specification(fit$source)) {
    fit$source <- own_specification(fit$source)
    fit$priors <- priors_of(fit$source)
  } else if (is.null(fit[["obj"]])) {
    fit <- with_fingerprint_of_mode(fit)
  }
  if (inherits(fit[["sample"]], "naomi_sample")) {
    fit$sample <- as.list(fit$sample)
  }
  fit <- as_fit(fit)
  # Format 3 kept the numbers of such a fit's companion, but not all that drawing from it needs.
  if (isTRUE(fit[["is_deferred"]])) with_deferred_companion(fit, execution()) else fit
}

# `src/lazy.c` calls this for each lazy vector in a file that is being opened. Format 3 had a
# default fit's nodes as such vectors, which may have been saved without their fit. They need R
# code, so they become plain numbers here and now.
open_recipe <- function(recipe) {
  origin <- recipe$origin
  if (!identical(recipe[["reader"]], "deferred_values")) {
    ready_origin(with_calibration_moved(origin))
    return(recipe)
  }
  origin$found <- origin$found %||%
    completed(new_companion(migrate_fit(origin$fit)), execution())
  as.double(Reduce(`[[`, recipe$name, origin$found))[seq_len(recipe$length)]
}

# A run stands for its draws or its outputs.
draws_of <- function(x) {
  if (inherits(x, "naomi_run")) x$draws else x
}

output_of <- function(x) {
  if (inherits(x, "naomi_run")) x$output else x
}
