template:
  bootstrap: 5

articles:
  - title: Making estimates
    navbar: ~
    contents: [naomirs, review, calibration, questions, switching, performance]
  - title: Model and methods
    navbar: Model and methods
    contents: [model, methods, paper, tmb]

reference:
  - title: Do an official run
    contents:
      [naomi_run, summary.naomi_run, recalibrate, run_warnings, save_output_package, naomi_report,
       naomi_run_many, simulate_country]
  - title: Read a country's files
    contents: [readers, extract_pjnz_naomi, survey_indicators, prepare_spectrum_naomi_comparison]
  - title: Review the inputs
    contents: [review_inputs, plot.naomi_review, unexplained_observations]
  - title: Prepare the model
    contents:
      [naomi_model_frame, mend_neighbours, select_naomi_data, prepare_tmb_inputs, naomi_priors]
  - title: Fit and draw
    contents:
      [naomi_fit, sample_marginals, naomi_fit_many, print.naomi_fit, naomi_objective, naomi_limits]
  - title: Summarise and calibrate
    contents:
      - output_package
      - calibrate_draws
      - calibrate_outputs
      - add_output_labels
      - exceedance
      - plain_sample
      - plot.naomi_output
  - title: Answer questions
    contents: [indicator_draws, rank_areas, cascade_targets, compare_estimates, plot-answers]
  - title: Check a fit
    contents:
      - cross_validate
      - data_influence
      - log_likelihoods
      - naomirs-diagnostics
      - plot.naomi_fit
      - predictive_ranks
      - prior_sensitivity
      - posterior_contraction
      - compare_posteriors
      - psis_check
      - plot.naomirs_comparison
  - title: Export
    contents: [write_outputs, write_datapack_csv, naomi_round, subset_output_package]
  - title: Keep a naomi script running
    contents:
      [fit_tmb, report_tmb, map_outputs, metadata, calendar, interpolate_population_agesex,
       read_spectrum_region_code, scale_gmrf_precision, reexports]
  - title: Serve naomi's web application
    contents:
      [hintr_run_model, hintr-downloads, hintr_calibrate_plot, read_hintr_output, aggregate_art,
       prepare_input_time_series_art, get_metadata]
  - title: Integrate any TMB model
    contents: [aghq_pca, report_draws, laplace_marginals, hyper_summaries, normconst_table]
  - title: Keep an aghq script running
    contents: [aghq, aghq_summaries, compute_moment, aghq_fields, default_control, make_transformation]
