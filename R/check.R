#' What to do about a warning from a fit
#'
#' Every fit carries its checks in `diagnostics`, and `print()` shows them.
#'
#' @section Some numbers are not to be trusted:
#' The default method runs until the published numbers (see [naomi_fit()]) meet all of these:
#' * an effective sample size of 1,000 for the typical number (`typical_ess`) and 100 for the worst
#'   (`min_ess`);
#' * a tail effective sample size of 100 for every number, since its interval rests on that;
#' * chains that agree, with `max_rhat` at most 1.05;
#' * an expected Kolmogorov-Smirnov distance from the exact posterior of at most 0.03 overall
#'   (`error`), and 0.04 for each indicator and age group.
#'
#' If it reaches `max_mcmc_iterations` first, it warns. The table `published` has `rhat`,
#' `ess_bulk`, `ess_tail`, `is_finite` and `is_trusted` for every number. A number with any draw
#' that is not finite is not trusted. Raise `max_mcmc_iterations`, which is both an argument of
#' [naomi_fit()] and an option of a run. Where a few neighbouring districts stay in doubt, their ART
#' counts usually have two explanations, between which the chains pass rarely: patients come from
#' next door, or more residents have HIV.
#'
#' Fewer than 1,250 draws in all cannot be relied on to meet the goals. The chains then say so at
#' once, and stop when their draws are nearly independent.
#'
#' The Data Pack's projections are checked for a sample: prevalence and coverage at T3, and PLHIV
#' and infections at T4, for each sex and five-year age group in one of four districts. Each needs
#' the same R-hat and effective sizes as the worst published number. They are in the table
#' `datapack`, whose `stratum` counts through the ages of women, and then those of men.
#'
#' Other outputs are not checked. Single parameters need not mix, but the table `parameters` has the
#' same figures for them, and `print()` names those with an R-hat above 1.05 or an effective sample
#' size below 100. `"nuts"` runs until every parameter has mixed.
#'
#' @section An ART count is far from the other data:
#' The model bends to fit a wrong count, which slows the chains. So MCMC warns of a count that is
#' 3.5 times from both what the surveys and ANC data imply and the district's other counts, or 7
#' times from the first alone. If the chains then mix slowly they stop early, and if they can hardly
#' move that is an error. Correct the count, or leave its cell empty. The check is rough where
#' surveys are weak, and a city's count can be real: then give `max_mcmc_iterations`, and the chains
#' go on to that.
#'
#' @section An ART count is 0:
#' The default method and `"nuts"` warn of a 0 where the other data imply more than 10 people. If
#' the count is unknown, leave its cell empty.
#'
#' `naomi` gives each count a normal density, which for a count of 0 grows without bound as the
#' expected number falls. The posterior can then be improper. So MCMC lets that density level off at
#' 1, which matters only where less than one person is expected. The mode, the other methods and the
#' `_ll` elements of `$sample` keep `naomi`'s density, and those methods can fail on such data.
#'
#' @section The Laplace approximation folds:
#' Where ART coverage nears 100%, or incidence 0, the data bound a rate on one side only. The
#' Laplace approximation can then have a spike in place of a mode, and the gradient is huge. The
#' warning names the rate, ages and time. Do not use such a fit by `"eb"`, `"pca_aghq"`,
#' `"importance"` or [fit_tmb()]. The default method and `"nuts"` are not affected, but cannot give
#' [log_normconst()], [laplace_marginals()] or [psis_check()] there.
#'
#' @section The optimiser did not converge:
#' `convergence` is 1 when an element of the gradient exceeds 0.001: for a model in R, along axes
#' that are one SD long. If the iteration limit was reached, raise `max_iter`. Otherwise look at the
#' observations that the warning lists: the usual cause is a count that the rest of the data cannot
#' explain.
#'
#' @section The data conflict:
#' The fit converged, but a district reports more than twice as many people on ART as are
#' estimated to live there with HIV, or its survey total lies more than 5 standard deviations from
#' its estimate, or one observation more than 8. Check those rows, and the district's population. A
#' city that treats many people from elsewhere can be real.
#'
#' @section The Hessian was repaired:
#' The optimum is flat or a saddle in some direction, so the nodes are placed with a guess at the
#' spread there. Importance sampling corrects for that guess, and quadrature only partly. Check
#' that every hyperparameter has a proper prior.
#'
#' @section Nodes failed:
#' `failed_nodes` counts the nodes where the inner solve failed, or the density was not finite.
#' For a model in R that includes an error at a point, unless most points give one.
#' They count as having no probability. That is harmless far in the tails; otherwise put the
#' parameters on a scale without bounds.
#'
#' @section The posterior is improper:
#' The density of a hyperparameter levels off in a tail, as that of a log standard deviation does
#' without a prior. The fit lists those that it found as `improper`. No mean, quantile or log p(y)
#' exists, and those given depend on where the nodes happen to end. Add a proper prior.
#'
#' @section A marginal is rough:
#' A hyperparameter's marginal integrates over the others around their peak. They had none, or two,
#' at some of its values. Check it with the importance method.
#'
#' @section The importance weights are poor:
#' `effective_nodes` is the number of independent draws of the hyperparameters that the nodes are
#' worth, once the largest weights are capped. `pareto_k` describes those weights before the cap:
#' above 0.7, or 0.65 for 750 nodes (see [psis_check()]), the nodes may be missing part of the
#' posterior. Nodes are added while either is poor, over `rounds`, up to `max_nodes`. Good weights
#' cannot show an error of the Laplace approximation.
#'
#' @section The latent mode is not the mean:
#' Quadrature draws the latent values of a TMB model around their mode. Where their posterior is
#' skewed, the mean lies elsewhere. Each may be only a little out, but the errors add up in a total.
#' `mean_shift` is the shift of the linear combination that moves most, in its SDs at the mode of
#' the hyperparameters. Above 0.75 the fit warns. Use `correct_mean = TRUE`, or `method = "nuts"`.
#' Summaries of the hyperparameters and log p(y) do not depend on it.
#'
#' @section The approximation could not be centred:
#' Importance sampling moves the Laplace approximation to where the effects that all districts share
#' are most probable. That search failed, so the fit has `is_off_centre = TRUE` and keeps the joint
#' mode, as `"eb"` does. With many districts the error in the hyperparameters can then be several
#' times their uncertainty, and good importance weights do not reveal it. Use the default method.
#'
#' @section The chains may not represent the posterior:
#' `max_rhat` should be at most 1.01, and `min_ess`, the smallest bulk effective sample size, at
#' least 100 for each chain. Every tail effective sample size should be at least 100. `parameters`
#' has these for every parameter. If they fall short, raise `max_mcmc_iterations`, with `draws` of
#' at least 500. A trajectory that meets curvature too sharp for its step size is tried again with
#' steps down to 1/32 as long. `retries` counts those, which cost time but no accuracy.
#' `divergences` counts those that failed even then; if there are any, raise `adapt_delta` toward 1.
#'
#' @references Vehtari, Simpson, Gelman, Yao and Gabry (2024). Pareto smoothed importance
#'   sampling. Journal of Machine Learning Research 25(72).
#'
#'   Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). Rank-normalization, folding, and
#'   localization: an improved R-hat for assessing convergence of MCMC. Bayesian Analysis 16(2).
#' @name naomirs-diagnostics
NULL
