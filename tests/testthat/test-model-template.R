# The whole model against an independent one: fixtures/naomi.cpp, with TMB's derivatives.

template_is_loaded <- once(function() {
  skip_if_not_installed("TMB")
  skip_if_not_installed("RcppEigen")
  load_template()
})

with_every_term <- function() {
  art <- split(small_country()$art, small_country()$art$age_group)
  by_sex <- Map(function(sex, share) {
    replace(art$Y015_999, c("sex", "art_current"), list(sex, share * art$Y015_999$art_current))
  }, c("female", "male"), c(0.62, 0.38))
  survey <- small_country()$survey
  survey$indicator[survey$indicator == "art_coverage"] <- "viral_suppression_plhiv"
  edited_data(
    art = do.call(rbind, c(art["Y000_014"], by_sex)), survey = survey,
    select = list(artcov_survey_ids = NULL, vls_survey_ids = "SIMULATED2020"),
    frame = list(artattend_t2 = TRUE, rho_paed_x_term = TRUE, alpha_xst_term = TRUE)
  )
}

template_cases <- list(
  `the simple form` = list("simple", small_input),
  `present-day conditions` = list("full", function() {
    prepare_tmb_inputs(demo_data(3, seed = 2, conditions = "present"))
  }),
  `optional terms and viral suppression` = list("full", function() {
    prepare_tmb_inputs(with_every_term())
  }),
  `a survey of provinces` = list("full", function() {
    prepare_tmb_inputs(demo_data(6, seed = 3, survey_level = "province"))
  }),
  `a map in two pieces` = list("full", function() {
    data <- edited_data(areas = shifted_areas(c(0, 0, 0, 9, 9)))
    prepare_tmb_inputs(data, align_graph = TRUE)
  })
)

# Each of our outputs, from the counts that the template reports.
template_outputs <- rlang::exprs(
  population = people, rho = plhiv / people, plhiv = plhiv, alpha = on_art / plhiv,
  artnum = on_art, artattend = on_art_moved, untreated_plhiv_num = plhiv - on_art,
  plhiv_attend = plhiv_moved, untreated_plhiv_attend = plhiv_moved - on_art_moved,
  lambda = infections / (people - plhiv), infections = infections,
  aware_plhiv_prop = 1 - unaware / plhiv, aware_plhiv_num = plhiv - unaware,
  unaware_plhiv_num = unaware, aware_plhiv_attend = plhiv_moved - unaware_moved,
  unaware_plhiv_attend = unaware_moved, anc_clients = clients, anc_plhiv = anc_plhiv,
  anc_already_art = anc_on_art, anc_art_new = anc_plhiv - anc_on_art, anc_known_pos = anc_on_art,
  anc_tested_pos = anc_plhiv - anc_on_art, anc_tested_neg = clients - anc_plhiv,
  anc_rho = anc_plhiv / clients, anc_alpha = anc_on_art / anc_plhiv
)

expect_same_outputs <- function(ours, theirs) {
  for (name in grep("(?<!_ij)_t._out$", names(ours), value = TRUE, perl = TRUE)) {
    time <- sub(".*(_t.)_out$", "\\1", name)
    counts <- theirs[endsWith(names(theirs), time)]
    names(counts) <- sub(time, "", names(counts))
    expected <- eval(template_outputs[[sub("_t._out$", "", name)]], counts)
    expect_close(ours[[name]], expected, 1e-8, floor = 1e-3)
  }
}

for (case in names(template_cases)) {
  test_that(paste("the density, its marginal and the outputs match TMB, for", case), {
    template_is_loaded()
    model <- template_cases[[case]][[1]]
    input <- template_cases[[case]][[2]]()
    ours <- naomi_objective(input, model)
    theirs <- template_objective(input, model)

    theta <- ours$par - withr::with_seed(1, runif(length(ours$par), 0.5, 1.5))
    point <- replace(ours$par.full, !ours$is_latent, theta)
    point[ours$is_latent] <- ours$latent_mode(theta)
    point <- point + withr::with_seed(2, rnorm(length(point), sd = 0.01))
    expect_close(ours$joint(point), theirs$env$f(point), 1e-10)
    expect_close(unname(ours$joint(point, 1)), c(theirs$env$f(point, order = 1)), 1e-8)
    hessian <- as.matrix(theirs$env$spHess(point, random = TRUE))
    expect_close(unname(as.matrix(ours$joint(point, 2))), unname(hessian), 1e-8)
    expect_same_outputs(ours$report(point), theirs$report(point))

    # Precise data leave several latent modes, so TMB starts near ours.
    theirs$env$last.par.best <- point
    expect_lt(abs(ours$fn(theta) - theirs$fn(theta)), 1e-5)
    expect_lt(max(abs(ours$gr(theta) - theirs$gr(theta))), 1e-4)
  })
}

test_that("a latent value's Laplace marginal is TMB's, with that value held", {
  template_is_loaded()
  fit <- simple_fit(method = "eb")
  is_latent <- naomi_objective(small_input(), "simple")$is_latent
  index <- match("u_alpha_x", names(fit$par.full)[is_latent])
  points <- laplace_marginals(fit, index)$laplace$points
  theirs <- template_objective(small_input(), "simple", held = index)
  theirs$env$last.par.best <- fit$par.full
  is_held <- names(theirs$par) == "u_alpha_x"
  expected <- vapply(points$x, function(x) {
    -theirs$fn(replace(replace(theirs$par, !is_held, fit$par), is_held, x))
  }, 0)
  expect_lt(max(abs(points$log_laplace - expected)), 1e-4)
})

test_that("the default posterior is that of a plain sampler on TMB, where empirical Bayes is not", {
  template_is_loaded()
  # A plain sampler cannot follow precise counts, so the country is a small one with a small survey.
  input <- prepare_tmb_inputs(demo_data(3, seed = 1))
  divisors <- c("^(population_t|[xn]_(anc|artnum))" = 100, "^[xn]_(prev|artcov|recent)$" = 20)
  for (pattern in names(divisors)) {
    names <- grep(pattern, names(input$data))
    input$data[names] <- lapply(input$data[names], `/`, divisors[[pattern]])
  }
  terms <- sub("^u_", "", age_blocks)
  fixed <- c(
    rlang::rep_named(paste0("logit_phi_", terms), 2),
    stats::setNames(c(0, -1, -1, -1), paste0("log_sigma_", terms))
  )
  target <- noncentred_template(input, fixed)
  points <- withr::with_seed(1, plain_hmc(target, -(target$start > 0.9), c(100, 200, 300, 1500)))

  mean_ks <- function(method) {
    fit <- naomi_fit(input, "simple", method, fixed = fixed, seed = 1)
    values <- function(parameters) published_values(fit$source, parameters, quietly())
    ours <- values(drawn_parameters(sample_marginals(fit, 4000, seed = 1)))
    mean(marginal_errors(ours, values(apply(points, 2, target$parameters)))$ks)
  }
  # The plain sampler has 300 or more effective draws of a number, so chance alone gives up to 0.05.
  expect_lt(mean_ks("auto"), 0.07)
  expect_gt(mean_ks("eb"), 0.1)
})
