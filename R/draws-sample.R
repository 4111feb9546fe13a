#' Draws of the outputs
#'
#' Draws from a Naomi fit have the field `sample`: a list with a matrix for each output, which has a
#' column for each draw. `plain_sample()` gives those as ordinary matrices, for a file that must
#' open without this package.
#'
#' @section Names and rows:
#' An output at time 1 to 4 is named `{stem}_t{time}_out`, as in `naomi`. [get_meta_indicator()] has
#' each indicator's stem in its column `parameter`. Most stems are the indicators' ids, but `rho` is
#' prevalence, `alpha` ART coverage, `lambda` incidence, `artnum` residents on ART and `artattend`
#' those who attend. The rows are those of a table in the `naomi_data` that was fitted:
#'
#' | names | rows |
#' |---|---|
#' | `anc_{...}_out` | `mf_anc_out`: areas and ages of women |
#' | `artattend_ij_t{time}_out` | `mf_artattend`: districts of residence and of attendance |
#' | Any other `{...}_out` | `mf_out`: areas, sexes and ages |
#' | `hhs_prev_ll`, `hhs_artcov_ll` | Log-likelihoods of `prev_dat` and `artcov_dat` |
#' | `artnum_t{time}_ll` | Those of `artnum_t{time}_dat` |
#' | `anc_rho_obs_t{time}_ll` | Those of `anc_prev_t{time}_dat` |
#' | `anc_alpha_obs_t2_ll` | Those of `anc_artcov_t2_dat` |
#' | `anc_clients_obs_t2_ll` | Those of `anc_clients_t2_dat` |
#' | `recent_ll`, `vls_ll`, `anc_artcov_t1_ll` | The other three, but not from [sample_tmb()] |
#'
#' @section Memory and files:
#' All the matrices together can take many GB. So each is computed when it is first used, and
#' [saveRDS()] stores only the draws of the parameters behind it, unless it was changed. Opening
#' such a file needs naomirs. **Where that is not installed, R gives a warning and the matrix is
#' empty.** Save the result of `plain_sample()` to share draws with someone who lacks it.
#'
#' @param x Draws from [sample_marginals()], or a fit from [sample_tmb()].
#' @param outputs The names of the matrices to give. The default is all of them.
#' @return A named list of ordinary matrices.
#' @examples
#' data <- demo_data(n_areas = 2)
#' draws <- sample_marginals(naomi_fit(data, method = "eb"), 100, seed = 1)
#' coverage <- plain_sample(draws, "alpha_t2_out")$alpha_t2_out
#' head(cbind(data$mf_out, mean = rowMeans(coverage)))
#' @export
plain_sample <- function(x, outputs = NULL) {
  sample <- own_fit(x)[["sample"]]
  if (is.null(sample)) {
    fail("no_draws", name = "x")
  }
  check_choices(outputs %||% names(sample), names(sample), "outputs")
  sample <- sample[outputs %||% TRUE]
  check_limit(sum(0, lengths(sample)), "values", "lower", name = "outputs")
  lapply(sample, rlang::duplicate)
}
