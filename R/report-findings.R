# Whether a fit can be trusted, in plain words. Each finding is named "good", "note" or "bad".

report_findings <- function(fit, coverage) {
  c(
    optimum_finding(fit), method_finding(fit), node_finding(fit), centring_finding(fit),
    data_findings(fit, coverage),
    if (nrow(fit$theta) < 500) c(note = "The intervals come from few draws, so they are rough.")
  )
}

report_verdict <- function(findings) {
  if ("bad" %in% names(findings)) {
    c(bad = "Do not rely on these estimates until the problems below are resolved.")
  } else if ("note" %in% names(findings)) {
    c(note = "The computation succeeded. Read the notes below before you use the estimates.")
  } else {
    c(good = "The computation succeeded, and every check passed.")
  }
}

optimum_finding <- function(fit) {
  if (has_chains(fit)) {
    NULL
  } else if (!is.null(fit[["fold"]])) {
    c(bad = paste(why_no_approximation(fit), "Use the default method."))
  } else if (fit$convergence == 0) {
    c(good = "The search for the best-fitting parameters converged.")
  } else {
    c(bad = paste0("The search for the best-fitting parameters failed: ", fit$message, "."))
  }
}

unchecked_method <- paste(
  "This method is not checked against the exact answer, and can be far from it where ART coverage",
  "is high. The default method is exact."
)

accuracy_findings <- function(fit) {
  doubts <- sprintf("Not to be trusted: %s Raise max_iterations.", accuracy_doubts(fit))
  c(
    rlang::set_names(describe_accuracy(fit), if (length(doubts) == 0) "good" else "note"),
    rlang::set_names(doubts, "bad")
  )
}

method_finding <- function(fit) {
  switch(fit$method,
    auto = accuracy_findings(fit),
    eb = c(note = paste(
      "Empirical Bayes ignores the uncertainty about how much areas and ages differ, so intervals",
      "may be too narrow.", unchecked_method
    )),
    pca_aghq = c(note = paste(
      "Quadrature covers only part of the uncertainty about how much areas and ages differ.",
      unchecked_method
    )),
    importance = c(importance_finding(fit), note = unchecked_method),
    nuts = chain_finding(fit)
  )
}

importance_finding <- function(fit) {
  found <- fit$diagnostics
  figures <- sprintf(
    "%.0f of its %s nodes are effective, and Pareto k is %.2f (0.7 or less is good).",
    found$effective_nodes, with_commas(found$nodes), found$pareto_k
  )
  if (has_good_weights(fit)) {
    c(good = paste("Importance sampling worked well:", figures))
  } else {
    c(bad = paste("Importance sampling rests on too few nodes:", figures, "Raise max_nodes."))
  }
}

chain_finding <- function(fit) {
  problems <- chain_problems(fit)
  if (length(problems) == 0) {
    c(good = "The MCMC chains agree with each other, and are long enough.")
  } else {
    c(bad = paste0("The MCMC chains may be wrong: ", paste(problems, collapse = "; "), "."))
  }
}

node_finding <- function(fit) {
  failed <- sum(fit$diagnostics[["failed_nodes"]])
  if (failed > 0 && !has_chains(fit)) {
    c(note = sprintf("The model could not be solved at %d nodes, which count as zero.", failed))
  }
}

centring_finding <- function(fit) {
  if (fit$method == "importance" && isTRUE(fit[["is_off_centre"]])) {
    c(bad = paste(
      "The approximation could not be centred on the national effects, so it may misjudge how",
      "much districts differ. Use the default method."
    ))
  }
}

data_findings <- function(fit, coverage) {
  conflicts <- as.character(data_conflicts(fit))
  is_low <- stats::pbinom(round(coverage$coverage * coverage$n), coverage$n, 0.95) < 0.001
  misfits <- sprintf(
    "Only %s of the data on %s lie in the model's 95%% range: they vary more than it allows.",
    format_percent(coverage$coverage), coverage$source
  )[is_low]
  if (length(c(conflicts, misfits)) == 0) {
    return(c(good = "The model reproduces every source of data."))
  }
  c(rlang::set_names(conflicts, "bad"), rlang::set_names(misfits, "note"))
}
