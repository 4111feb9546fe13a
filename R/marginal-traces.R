# The marginals of a quadrature fit's hyperparameters.

# Earlier formats kept none.
hyper_traces <- function(fit, which, execution) {
  (fit[["traces"]] %||% trace_hyperparameters(fit, execution))[which]
}

#' @export
find_margins.naomirs_quadrature <- function(fit, which, execution) {
  traces <- hyper_traces(fit, which, execution)
  labels <- hyper_labels(fit)[which]
  warn_of_poor_traces(traces, labels, intersect(fit[["improper"]], labels))
  Map(trace_margin, Map(without_flat_tails, traces, fit$optresults$mode[which]), labels)
}

warn_of_poor_traces <- function(traces, labels, improper) {
  with_fault <- function(is_at_fault) {
    labels[vapply(traces, function(trace) {
      any(is_at_fault(trace, trace$log_density - max(trace$log_density) > log(0.01)))
    }, TRUE)]
  }
  improper <- union(improper, with_fault(function(trace, has_mass) trace$is_flat))
  warn_of_improper_tails(improper)
  is_blocked <- function(trace, has_mass) trace$is_blocked & has_mass[c(1, length(has_mass))]
  blocked <- setdiff(with_fault(is_blocked), improper)
  if (length(blocked) > 0) {
    caution("blocked_tail", labels = blocked)
  }
  rough <- setdiff(labels[vapply(traces, unsettled_share, 0) > 0.025], improper)
  if (length(rough) > 0) {
    caution("rough_marginal", labels = rough)
  }
}

# Of the trace's mass. Less than the tail of a 95% interval hardly moves a summary.
unsettled_share <- function(trace) {
  widths <- c(diff(trace$x), 0) + c(0, diff(trace$x))
  masses <- widths * exp(trace$log_density - max(trace$log_density))
  if (sum(masses) > 0) sum(masses[!trace$is_settled]) / sum(masses) else 0
}

# A flat tail is cut where it comes within a factor of two of its level.
without_flat_tails <- function(trace, mode) {
  n <- length(trace$x)
  middle <- which.min(abs(trace$x - mode))
  last_kept <- function(outward, is_flat) {
    above_level <- trace$log_density[outward] - trace$log_density[[outward[[length(outward)]]]]
    count <- if (is_flat) max(match(TRUE, above_level < log(2)), 3) else length(outward)
    outward[[min(count, length(outward))]]
  }
  kept <- last_kept(middle:1, trace$is_flat[[1]]):last_kept(middle:n, trace$is_flat[[2]])
  lapply(trace[c("x", "log_density")], `[`, kept)
}

trace_margin <- function(trace, label) {
  n <- length(trace$x)
  if (n < 4) {
    fail("no_trace", label)
  }
  fine <- stats::approx(seq_len(n), trace$x, n = 50 * n)$y
  # A cubic spline is the more accurate, but it overshoots wildly where a trace is ragged.
  is_ragged <- sum(diff(sign(diff(trace$log_density))) != 0) > 1 ||
    any(abs(diff(log(diff(trace$x)))) > log(2.6))
  spline <- stats::splinefun(trace$x, trace$log_density, if (is_ragged) "monoH.FC" else "fmm")
  new_margin(fine, spline(fine))
}
