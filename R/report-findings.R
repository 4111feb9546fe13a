# Whether a fit can be trusted, in plain words. Each finding is named "good", "note", "bad" or
# "unchecked".

report_findings <- function(fit, coverage, accepted = list()) {
  c(
    method_findings(fit), data_findings(fit, coverage, accepted),
    if (nrow(fit$theta) < 500) c(note = tr("The intervals come from few draws, so they are rough."))
  )
}

report_verdict <- function(findings, n_notices = 0) {
  if ("bad" %in% names(findings)) {
    c(bad = tr("Some checks failed. Do not rely on these estimates until that is resolved."))
  } else if (n_notices > 0 || "note" %in% names(findings)) {
    c(note = tr("Read these notes, and the checks at the end, before you use the estimates."))
  } else {
    c(good = tr("There were no warnings, and the checks listed at the end passed."))
  }
}

# `findings` are a review's, or `NULL` if there was none.
input_findings <- function(findings) {
  if (is.null(findings)) {
    return(c(unchecked = tr("There is no record of a review of the inputs.")))
  }
  texts <- at_most(findings$text[is_pressing(findings)], 10)
  answered <- sum(findings$status != "open")
  c(
    if (length(texts) == 0) c(good = tr("The review of the inputs leaves no probable error open.")),
    rlang::set_names(texts, "note"),
    if (answered > 0) c(note = tr("Findings that were accepted or left out: %d.", answered))
  )
}

unchecked_findings <- function(warnings) {
  c(
    unchecked = tr("These outputs hold no draws, so this page could not check the fit."),
    note = if (is.null(warnings)) tr("There is no record of the warnings of the run."),
    bad = if (any(unlist(lapply(warnings, `[[`, "id")) %in% c("accuracy", "mcmc"))) {
      tr("The run warned that its sampler had not converged.")
    }
  )
}

optimum_finding <- function(fit) {
  if (!is.null(fit[["fold"]])) {
    c(bad = paste(one_line(why_no_approximation(fit)), tr("Use the default method.")))
  } else if (fit$convergence == 0) {
    c(good = tr("The search for the best-fitting parameters converged."))
  } else {
    c(bad = tr("The search for the best-fitting parameters failed: %s.", fit$message))
  }
}

unchecked_method <- function() {
  tr(paste(
    "This method is not checked against the exact answer, and can be far from it where ART",
    "coverage is high. The default method is exact."
  ))
}

method_findings <- function(fit) {
  UseMethod("method_findings")
}

#' @export
method_findings.naomirs_mode <- function(fit) {
  c(optimum_finding(fit), note = paste(tr(paste(
    "Empirical Bayes ignores the uncertainty about how much areas and ages differ, so intervals",
    "may be too narrow."
  )), unchecked_method()))
}

#' @export
method_findings.naomirs_quadrature <- function(fit) {
  c(optimum_finding(fit), note = paste(
    tr("Quadrature covers only part of the uncertainty about how much areas and ages differ."),
    unchecked_method()
  ), node_finding(fit))
}

#' @export
method_findings.naomirs_importance <- function(fit) {
  off_centre <- tr(paste(
    "The approximation could not be centred on the national effects, so it may misjudge how",
    "much districts differ. Use the default method."
  ))
  c(
    optimum_finding(fit), importance_finding(fit), note = unchecked_method(), node_finding(fit),
    bad = if (isTRUE(fit[["is_off_centre"]])) off_centre
  )
}

node_finding <- function(fit) {
  failed <- fit$diagnostics$failed_nodes
  if (failed > 0) {
    c(note = tr("The model could not be solved at %d nodes, which count as zero.", failed))
  }
}

#' @export
method_findings.naomirs_auto <- function(fit) {
  doubts <- tr("Not to be trusted: %s", as_text(accuracy_doubts(fit)))
  c(
    rlang::set_names(describe_accuracy(fit), if (length(doubts) == 0) "good" else "note"),
    rlang::set_names(doubts, "bad"),
    if (length(doubts) > 0) rlang::set_names(cli::ansi_strip(as_text(chain_advice(fit))), "note")
  )
}

importance_finding <- function(fit) {
  found <- fit$diagnostics
  figures <- tr(
    "%.0f of its %s nodes are effective, and Pareto k is %.2f (0.7 or less is good).",
    found$effective_nodes, with_commas(found$nodes), found$pareto_k
  )
  if (has_good_weights(fit)) {
    c(good = tr("Importance sampling worked well: %s", figures))
  } else {
    c(bad = tr("Importance sampling rests on too few nodes: %s Raise max_nodes.", figures))
  }
}

#' @export
method_findings.naomirs_nuts <- function(fit) {
  problems <- chain_problems(fit)
  if (length(problems) == 0) {
    c(good = tr("The MCMC chains agree with each other, and are long enough."))
  } else {
    c(bad = tr("The MCMC chains may be wrong: %s.", paste(as_text(problems), collapse = "; ")))
  }
}

data_findings <- function(fit, coverage, accepted) {
  conflicts <- as_text(c(data_conflicts(fit), unexplained_phrases(fit, accepted)))
  is_low <- stats::pbinom(round(coverage$coverage * coverage$n), coverage$n, 0.95) < 0.001
  misfits <- tr(
    "Only %s of the data on %s lie in the model's 95%% range: they vary more than it allows.",
    format_percent(coverage$coverage), tr(coverage$source)
  )[is_low]
  if (length(c(conflicts, misfits)) == 0) {
    return(c(good = tr("The model reproduces every source of data.")))
  }
  c(rlang::set_names(conflicts, "bad"), rlang::set_names(misfits, "note"))
}
