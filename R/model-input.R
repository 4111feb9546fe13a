#' Make the input of the model
#'
#' The last of three steps from a country's tables to model input. It turns on the terms of the
#' model that the data can identify. `vignette("model", "naomirs")` lists them.
#'
#' @param naomi_data A `naomi_data`, from [select_naomi_data()] of either package.
#' @param report_likelihood Passed on for `naomi`. Likelihood terms are always reported here.
#' @param align_graph `naomi` 2.10.22 lists the districts in one order for the graph of neighbours
#'   and in another for their effects, so that where the orders differ it smooths toward the wrong
#'   neighbours. `TRUE` corrects that, and also makes spatial effects sum to zero in each separate
#'   piece of the map, without which the posterior is improper. `FALSE` does as `naomi` does.
#'   `NULL` does so too, with a warning if it matters. See `vignette("switching", "naomirs")`.
#' @param pin_art_coverage Whether to take the level of ART coverage from Spectrum. Without any ART
#'   data that level is not identified, and there is a warning unless this is `TRUE`.
#' @return A `naomi_tmb_input`: a list of `data` and of the start values `par_init`.
#' @examples
#' input <- prepare_tmb_inputs(demo_data(n_areas = 4), align_graph = TRUE)
#' lengths(input$par_init)
#' @export
prepare_tmb_inputs <- function(naomi_data, report_likelihood = 1L, align_graph = NULL,
                               pin_art_coverage = FALSE) {
  check_frame(naomi_data, "naomi_data", "a_naomi_data")
  convert_arguments(`report|align|pin` = to_flag)
  report_likelihood <- as.integer(as_switch(report_likelihood))
  check_flag(align_graph %||% FALSE, "align_graph")
  check_flag(pin_art_coverage)
  terms <- identified_terms(naomi_data)
  if (!terms$has_art && !pin_art_coverage) {
    caution("no_art")
  }
  attendance <- attendance_inputs(naomi_data)
  data <- c(
    effect_inputs(naomi_data$mf_model, terms, pin_art_coverage),
    offset_inputs(naomi_data$mf_model, terms, pin_art_coverage),
    projection_inputs(naomi_data),
    graph_inputs(naomi_data, align_graph),
    attendance,
    observation_inputs(naomi_data, attendance$A_artattend_mf),
    naomi_data$rita_param,
    unclass(naomi_data)[c("omega", "logit_nu_mean", "logit_nu_sd", "A_out", "A_anc_out")],
    list(calc_outputs = 1L, report_likelihood = report_likelihood)
  )
  structure(
    list(data = data, par_init = initial_parameters(data)),
    class = "naomi_tmb_input", labels = input_labels(naomi_data$mf_model),
    areas = as_table(naomi_data$areas, c("area_id", "area_name"))
  )
}

# The districts; which of a district's strata are children; and what a prior may be centred on.
input_labels <- function(strata) {
  ids <- levels(strata$area_idf)
  list(
    district_ids = ids, is_child = strata$age_below15[strata$area_id == ids[[1]]] == 1,
    spectrum_coverage = list(strata$spec_artcov_t1, strata$spec_artcov_t2)
  )
}

identified_terms <- function(data) {
  has_both_sexes <- function(rows) all(model_sexes %in% rows$sex)
  counts <- data[c("artnum_t1_dat", "artnum_t2_dat")]
  has_counts <- vapply(counts, nrow, 0L) > 0
  has_children <- vapply(counts, function(rows) any(age_end(rows$age_group) <= 15), TRUE)
  counts_by_sex <- any(vapply(counts, has_both_sexes, TRUE))
  if (data$alpha_xst_term && !counts_by_sex) {
    fail("no_art_by_sex")
  }
  list(
    has_art = any(has_counts) || nrow(data$artcov_dat) + nrow(data$vls_dat) > 0,
    rho_xs = has_both_sexes(data$prev_dat),
    rho_xa = data$rho_paed_x_term,
    alpha_xs = has_both_sexes(data$artcov_dat) || counts_by_sex,
    alpha_xa = any(has_children),
    alpha_xt = has_counts[[2]] && (has_counts[[1]] || nrow(data$artcov_dat) > 0),
    alpha_xat = all(has_children),
    alpha_xst = data$alpha_xst_term,
    lambda = nrow(data$recent_dat) > 0
  )
}

# A column for each level of `factor`, holding `values`. A term that is off has no columns.
effect_matrix <- function(factor, prefix, values = 1, is_on = TRUE, drops_empty = FALSE) {
  values <- rep_len(as.double(values), length(factor))
  rows <- which(is_on & values != 0 & !is.na(factor))
  codes <- as.integer(factor[rows])
  is_kept <- if (drops_empty) tabulate(codes) > 0 else rep(is_on, nlevels(factor))
  kept <- which(is_kept)
  Matrix::sparseMatrix(
    rows, match(codes, kept),
    x = values[rows], dims = c(length(factor), length(kept)),
    dimnames = list(NULL, if (length(kept) > 0) paste0(prefix, levels(factor)[kept]))
  )
}

effect_inputs <- function(strata, terms, pin_art_coverage) {
  women <- strata$female_15plus
  children <- strata$age_below15
  modelled <- strata$bin_rho_model
  district <- function(...) effect_matrix(strata$area_idf, "area_idf", ...)
  age <- function(name, values) effect_matrix(strata[[name]], name, values, drops_empty = TRUE)
  fixed <- function(...) {
    cbind("(Intercept)" = 1, female_15plus = women, age_below15 = children)[, c(...), drop = FALSE]
  }
  everywhere <- district()
  c(
    list(
      X_rho = fixed(1:2) * modelled,
      X_alpha = fixed(if (!pin_art_coverage) 1:2),
      X_alpha_t2 = fixed(if (terms$alpha_xt) 1, if (terms$alpha_xat) 3),
      X_lambda = fixed(if (terms$lambda) 1:2),
      X_asfr = fixed(1), X_ancrho = fixed(1), X_ancalpha = fixed(1),
      Z_x = everywhere,
      Z_rho_x = district(modelled),
      Z_rho_xs = district(women, terms$rho_xs),
      Z_rho_a = age("rho_a_fct", modelled),
      Z_rho_as = age("rho_a_fct", women),
      Z_rho_xa = district(children, terms$rho_xa && any(children == 1)),
      Z_alpha_x = everywhere,
      Z_alpha_xs = district(women, terms$alpha_xs),
      Z_alpha_a = age("alpha_a_fct", 1),
      Z_alpha_as = age("alpha_a_fct", women),
      Z_alpha_xt = district(1, terms$alpha_xt),
      Z_alpha_xa = district(children, terms$alpha_xa),
      Z_alpha_xat = district(children, terms$alpha_xat),
      Z_alpha_xst = district(women, terms$alpha_xst),
      Z_lambda_x = district(1, terms$lambda),
      Z_asfr_x = everywhere, Z_ancrho_x = everywhere, Z_ancalpha_x = everywhere,
      X_15to49 = Matrix::t(district(strata$age15to49)),
      X_15to49f = Matrix::t(district(strata$age15to49 * women)),
      X_paed_rho_ratio = district(strata$paed_rho_ratio * (1 - modelled))
    ),
    by_time(
      list(X_paed_lambda_ratio = lapply(strata[paste0("paed_lambda_ratio_t", 1:4)], district))
    )
  )
}

offset_inputs <- function(strata, terms, pin_art_coverage) {
  renamed <- function(from, to, times = 1:4, transform = identity) {
    stats::setNames(lapply(strata[paste0(from, "_t", times)], transform), sprintf(to, times))
  }
  c(
    renamed("population", "population_t%d"),
    renamed("asfr", "log_asfr_t%d_offset", transform = log),
    renamed("frr_plhiv", "logit_anc_rho_t%d_offset", transform = log),
    renamed("frr_already_art", "logit_anc_alpha_t%d_offset", transform = log),
    renamed("spec_unaware_untreated_prop", "unaware_untreated_prop_t%d", 1:3),
    strata[sprintf("log_lambda_t%d_offset", 1:4)],
    strata[c("logit_alpha_t2t3_offset", "logit_alpha_t3t4_offset")],
    list(
      logit_rho_offset = strata$logit_rho_offset * strata$bin_rho_model,
      logit_alpha_offset = if (pin_art_coverage) {
        stats::qlogis(strata$spec_artcov_t1)
      } else {
        strata$logit_alpha_offset
      },
      logit_alpha_t1t2_offset = strata$logit_alpha_t1t2_offset * !terms$alpha_xt,
      paed_rho_ratio_offset = 0.5 * strata$bin_rho_model
    )
  )
}

projection_inputs <- function(data) {
  names <- crossing(
    step = sprintf("t%dt%d", 1:3, 2:4), part = paste0("Lproj_", c("hivpop", "incid", "paed"))
  )
  matrices <- Map(
    function(step, part) data[[paste0("Lproj_", step)]][[part]], names$step, names$part
  )
  stats::setNames(matrices, paste(names$part, names$step, sep = "_"))
}

graph_inputs <- function(data, align_graph) {
  precision <- methods::as(methods::as(data$Q, "CsparseMatrix"), "generalMatrix")
  order <- match(levels(data$mf_model$area_idf), data$mf_areas$area_id)
  n_displaced <- sum(order != seq_along(order))
  if (is.null(align_graph) && n_displaced > 0) {
    caution("graph_order", n_displaced, total = length(order))
  }
  if (isTRUE(align_graph)) {
    precision <- precision[order, order, drop = FALSE]
  }
  pieces <- Filter(function(x) length(x) > 1, split(seq_along(order), graph_components(precision)))
  c(
    list(Q_x = precision, Q_x_rankdef = length(pieces)),
    if (length(pieces) > 1) centre_pieces(pieces, length(order), align_graph)
  )
}

# One sum-to-zero term leaves the levels of all other pieces without a prior.
centre_pieces <- function(pieces, n_districts, align_graph) {
  if (is.null(align_graph)) {
    caution("graph_pieces", count = length(pieces))
  }
  smaller <- pieces[-which.max(lengths(pieces))]
  rows <- rep(seq_along(smaller), lengths(smaller))
  if (isTRUE(align_graph)) {
    list(Q_x_pieces = ones(rows, unlist(smaller), c(length(smaller), n_districts)))
  }
}

attendance_inputs <- function(data) {
  pairs <- data$mf_artattend
  strata <- data$mf_model
  cells <- match_all(strata$area_id, pairs$reside_area_id)
  n_cells <- length(cells$from)
  first_stratum <- function(ids) match(ids, strata$area_id)
  shift <- first_stratum(pairs$attend_area_id) - first_stratum(pairs$reside_area_id)
  pulls <- pairs$jstar == 0 | !isFALSE(data$model_options$anchor_home_district)
  clinics <- function(is_on) effect_matrix(pairs$attend_area_idf, "attend_area_idf", pulls, is_on)
  of_cells <- function(columns, n) {
    Matrix::sparseMatrix(seq_len(n_cells), columns, x = 1, dims = c(n_cells, n))
  }
  list(
    n_nb = data$mf_areas$n_neighbors,
    adj_i = pairs$reside_area_idx - 1L,
    adj_j = pairs$attend_area_idx - 1L,
    Xgamma = clinics(TRUE),
    Xgamma_t2 = clinics(data$artattend_t2),
    log_gamma_offset = pairs$log_gamma_offset,
    Xart_idx = of_cells(cells$from, nrow(strata)),
    Xart_gamma = of_cells(cells$to, nrow(pairs)),
    A_artattend_mf = ones(cells$from + shift[cells$to], seq_len(n_cells), c(nrow(strata), n_cells)),
    A_art_reside_attend = ones(cells$to, seq_len(n_cells), c(nrow(pairs), n_cells))
  )
}

# A dataset's table has its count in a column that ends in `_x`, and its size in one that ends in
# `_n` or, as a logarithm, `_offset`. Surveys and ART counts have `naomi`'s names for those.
observation_inputs <- function(data, to_clinics) {
  patterns <- c(x = "_x$|^x_eff$|^art_current$", n = "_n$|^n_eff$", offset = "_offset$")
  names <- Filter(function(name) !is.null(data[[paste0(name, "_dat")]]), names(dataset_titles()))
  inputs <- lapply(names, function(name) {
    rows <- data[[paste0(name, "_dat")]]
    columns <- unlist(lapply(patterns, grep, names(rows)))
    sums <- aggregation_matrix(rows, data)
    if (dataset_field("is_by_clinic")[[name]]) {
      sums <- methods::as(sums %*% to_clinics, "TsparseMatrix")
    }
    elements <- c(paste0(names(columns), "_", name), dataset_field("matrix")[[name]])
    stats::setNames(c(as.list(rows)[columns], list(sums)), elements)
  })
  unlist(inputs, recursive = FALSE)
}

initial_parameters <- function(data) {
  blocks <- native_blocks()
  lengths <- vapply(blocks$design, function(name) if (nzchar(name)) ncol(data[[name]]) else 1L, 0L)
  stats::setNames(Map(rep, blocks$start, lengths), blocks$name)
}
