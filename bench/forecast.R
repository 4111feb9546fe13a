# A real forecast: Malawi's survey of 2010 and its programme data of 2016, calibrated, predict the
# survey of 2016 by district and sex at ages 15-49. Its rows are binomials of their Kish size.

source("bench/common.R")

setting <- inside$production_settings(reference_root)[["dhs-2010"]]
setting$frame[paste0("calendar_quarter", 2:4)] <- list("CY2016Q1", "CY2017Q3", "CY2018Q3")
setting$select[c("anc_clients_year_t2", "anc_prev_year_t2", "anc_artcov_year_t2")] <- 2016
setting$select$artnum_calendar_quarter_t2 <- "CY2016Q1"
data <- inside$setting_data(reference_root, setting)
survey <- subset(
  inside$input_tables(reference_root, setting)$survey,
  survey_id == "DEMO2016PHIA" & age_group == "Y015_049" & sex != "both" &
    area_id %in% data$mf_areas$area_id
)

predict_survey <- function(draws, indicator) {
  rows <- survey[survey$indicator == indicator, ]
  places <- inside$match_rows(rows, data$mf_out, names(data$mf_out))
  shares <- draws$sample[[inside$output_name(indicator, 2)]][places, ]
  size <- round(rows$n_eff_kish)
  count <- round(size * rows$estimate)
  chance <- function(f, count, ...) rowMeans(matrix(f(count, size, shares, ...), nrow(rows)))
  tails <- pmin(chance(pbinom, count), chance(pbinom, count - 1, lower.tail = FALSE))
  c(log_density = sum(log(chance(dbinom, count))), inside = mean(tails > 0.025))
}

exact <- function(priors) sample_marginals(naomi_fit(data, seed = 1, priors = priors), 4000, 1)
naomi <- naomi_fit(prepare_tmb_inputs(data, align_graph = FALSE), method = "eb")
fits <- list(
  naomi = sample_marginals(naomi, 4000, 1, plain = TRUE), default = exact("naomi"),
  preset = exact("spectrum")
)
show_table("The forecast", unname(Map(function(draws, method) {
  draws <- observe(calibrate_draws(draws, production_calibration, data))$value
  data.frame(method, t(c(
    prevalence = predict_survey(draws, "prevalence"),
    art_coverage = predict_survey(draws, "art_coverage")
  )))
}, fits, names(fits))))
