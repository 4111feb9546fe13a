# Faults in a call, at any stage.

wrong_argument:
  class: argument
  en: "{.arg {name}} must be {wanted}, not {given}."
a_value: a{if (grepl('^[aeiou]', class)) 'n' else ''} {class} of length {count}

a_count: a whole number
a_data_frame: a data frame
a_dictionary: a list with a different name for each element
a_fit: a fit from {.fn naomi_fit} or {.fn aghq_pca}
a_flag: TRUE or FALSE
a_function: a function
a_list: a list
a_log_density: a list of the functions {.code fn}, {.code gr} and {.code he}
a_marginal: a fit from {.fn aghq}, or its marginals
a_model: a naomi_objective, a TMB object or a list with a function {.code fn}
a_model_frame: a <naomi_mf>, from {.fn naomi_model_frame}
a_naomi_data: a <naomi_data>, from {.fn select_naomi_data}
a_naomi_fit: a Naomi fit, or draws from one
a_number: a number
a_path_or_table: the path of a file, or a data frame
pairs_of_areas: a pair of different area ids, a list of such pairs, or a table with two columns
for_a_run: on a run, which has its review already
for_a_review: on a review, which has no fit
a_positive_number: a positive number
a_progress_object: NULL or an object with a function {.code iterate_fit}
a_quarter: a calendar quarter such as "CY2016Q1"
a_run_or_fit: a Naomi run or fit, or draws from one
a_run: the result of {.fn naomi_run}
a_run_or_output: a Naomi run, its output or the path of its zip
a_share: between 0 and 1
a_square_matrix: a square matrix of finite numbers
a_string: a single string
a_switch: true or false
a_table_with: a table with {listing(columns)}
a_tmb_object: an object from {.fn TMB::MakeADFun} with random effects
a_transformation: a list of the functions {.code totheta} and {.code fromtheta}
an_aghq_fit: a fit from {.fn aghq}
an_optimum: a list with {.field mode} and {.field hessian}, as from {.fn optimize_theta}
a_tmb_input: a <naomi_tmb_input>, from {.fn prepare_tmb_inputs}
a_whole_number: a whole number {range}
an_art_comparison: the {.code art} table of a comparison
an_output: a <naomi_output>, from {.fn output_package}
an_sf_object: an sf object, from {.fn read_area_merged}
any_whole_numbers: whole numbers
at_least: of at least {min}
constraints: a matrix with a column for each of those of {.arg Q}
data_or_input: a <naomi_data> or a <naomi_tmb_input>
finite_numbers: "{.or {counts}} finite {cli::qty(max(counts))}number{?s}"
from_to: from {min} to {max}
named_draws: draws whose variables have names
named_numbers: a list or vector of finite numbers, each with its own name
named_options: a list of named options
naomi_draws: draws from a Naomi fit
one_of: one of {listing(choices, 30)}
paths_by_role: a list of the paths of files, or the path of a YAML file or of a run's zip
pjnz_paths: the paths of PJNZ files
relative_errors: |
  a relative standard error from 0 to below 1, or a list of them named {.field plhiv} and
    {.field infections}
some_priors: the result of {.fn naomi_priors}, or the name of a preset
quarters: quarters such as "CY2016Q1"
so_many_numbers: "{count} numbers"
so_many_whole: "{.or {counts}} whole numbers {range}"
some_numbers: some finite numbers
some_text: text
strings: a character vector
strings_without_na: a character vector without NA
the_fitted_data: the <naomi_data> that was fitted
variances_by_block: positive numbers, named from {listing(blocks)}
whole_numbers: whole numbers {range}

missing_arguments:
  class: argument
  en: "{.arg {names}} must be given."

ignored:
  class: [ignored, option]
  en: Ignored {.arg {names}}, which {?has/have} no effect {why}.
draws_are_held: on the {with_commas(held)} draws that were given
for_pjnz: on a PJNZ
in_this_model: in this model
in_this_plot: on this plot
in_this_summary: on this summary
with_some_parameters: where draws have only some parameters
with_single_csv: with {.arg single_csv}
without_datapack: without a Data Pack
without_outputs: on a model that is not Naomi
without_values: without values to drop

old_frame:
  class: format
  en: |
    {.arg {name}} is from an older version of {.pkg naomi}, whose model had fewer times.
    i Make it again from the country's files, with {.fn naomi_run} or {.fn naomi_model_frame}.
    i Its outputs can still be plotted and saved.

limit: |
  That is {with_commas(count)} {noun}, and the limit is {with_commas(most)}.
  i {advice}
limited_areas: areas
limited_draws: draws
limited_levels: nodes along one direction
limited_nodes: nodes
limited_values: values to hold
ask_fewer_draws: "Ask for at most {with_commas(most)} draws: in a run, by {.field no_of_samples}."
few_nodes_suffice: A few thousand {.arg nodes} are nearly always enough.
lower: Ask for less with {.arg {name}}.
use_fewer_areas: |
  Use a coarser {.arg level}, or fit one {.arg scope} at a time. In a run, those are
    {.field area_level} and {.field area_scope}.
use_smaller_grid: |
  Use the PCA rule with k = {k} and s = {s} or less, a smaller k, or method = "importance".

no_package:
  class: package
  en: |
    The {.pkg {package}} package is needed {purpose}.
    i Install it with {.code install.packages("{package}")}.
for_random_variables: for draws in its formats
for_tmb: for a TMB object
to_fit_many: to run many fits
to_plot: to draw plots
to_read_file: to read this file
to_report: to write a report
to_smooth_weights: to smooth importance weights

later_format:
  class: format
  en: |
    {.arg {name}} was saved by a later version of naomirs, in format {version}.
    i Update naomirs to read it.

internal: "An internal error, which is a bug in naomirs: {cause}."
interrupted: Interrupted.
other: "{text}"

and_more:
  en: And {count} more.
  fr: Et {count} de plus.
  pt: E mais {count}.
groups_of_areas: a list with a different name for each group, and some areas in each
some_areas: ids or names of areas, levels, or a named list of those
two_quarters: two quarters, such as c("CY2022Q4", "CY2023Q4")
to_give_draws: to give labelled draws
unknown_area:
  class: argument
  en: |
    The model has no area or level {.val {name}}. Did you mean {.val {nearest}}?
    i Its districts are {listing(districts, 40)}.
    i Its levels are {listing(levels)}.
ambiguous_area:
  class: argument
  en: |
    Several areas of one level are named {.val {name}}.
    i Give one of their ids: {listing(ids)}.
not_an_age_span:
  class: argument
  en: |
    {.arg age_group} must span whole age groups, as {.val Y020_034} does. These do not: {listing(wrong)}.
    i For this indicator the groups are {listing(ages, 20)}.
unlabelled_draws:
  class: argument
  en: |
    {.arg {name}} does not know its areas, ages and quarters.
    i Give a run, or a fit of a {.cls naomi_data}. Or first set {.code {name}$naomi_data} to the data
      that were fitted.
no_suppression_indicator:
  class: argument
  en: |
    The model publishes no viral suppression.
    i If a survey of it was fitted, {.fn cascade_targets} gives that one national share.
awareness_is_off:
  class: argument
  en: |
    This fit has no awareness of HIV status, so no {.val {needing}}.
    i That needs the option {.field output_aware_plhiv}, and a Spectrum file with a Shiny90 fit.
not_two_times:
  class: argument
  en: "{.arg from} and {.arg to} must be one time each, and differ."
above_and_below:
  class: argument
  en: |
    Give {.arg above} or {.arg below}, but not both.
    i For a range, take {.fn posterior::Pr} of the values of {.fn indicator_draws}.
kinds_of_fold: '{.arg by} may also be "fold", "district", "source" or a number of folds.'
nothing_to_predict:
  class: argument
  en: |
    Those areas have no {listing(sources)} data to leave out.
    i Choose other areas, or other {.arg sources}.
national_survey:
  class: argument
  en: |
    The survey is of one area, and the model cannot be fitted without it.
    i Leave out other data, with {.code sources = c("art", "anc")}.
nothing_shared:
  class: argument
  en: |
    The two have no estimate in common: no area has the same id, or the same level and name.
    i Check that both are for one country.
