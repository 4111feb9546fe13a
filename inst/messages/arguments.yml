# Faults in a call, at any stage.

wrong_argument:
  class: argument
  en: "{.arg {name}} must be {wanted}, not {given}."
  fr: |
    {.arg {name}} doit être {wanted}, et non {given}.
  pt: |
    {.arg {name}} deve ser {wanted}, e não {given}.
a_value:
  en: a{if (grepl('^[aeiou]', class)) 'n' else ''} {class} of length {count}
  fr: un objet {class} de longueur {count}
  pt: um objeto {class} de comprimento {count}

a_count:
  en: a whole number
  fr: un nombre entier
  pt: um número inteiro
a_data_frame:
  en: a data frame
  fr: un tableau
  pt: uma tabela
a_dictionary: a list with a different name for each element
a_fit: a fit from {.fn naomi_fit} or {.fn aghq_pca}
a_flag:
  en: TRUE or FALSE
  fr: TRUE ou FALSE
  pt: TRUE ou FALSE
a_function: a function
a_list:
  en: a list
  fr: une liste
  pt: uma lista
a_log_density: a list of the functions {.code fn}, {.code gr} and {.code he}
a_marginal: a fit from {.fn aghq}, or its marginals
a_model: a naomi_objective, a TMB object or a list with a function {.code fn}
a_model_frame: a <naomi_mf>, from {.fn naomi_model_frame}
a_naomi_data: a <naomi_data>, from {.fn select_naomi_data}
a_naomi_fit: a Naomi fit, or draws from one
a_number:
  en: a number
  fr: un nombre
  pt: um número
a_path_or_table:
  en: the path of a file, or a data frame
  fr: le chemin d'un fichier, ou un tableau
  pt: o caminho de um ficheiro, ou uma tabela
pairs_of_areas:
  en: a pair of different area ids, a list of such pairs, or a table with two columns
  fr: |
    une paire d'identifiants de zones distinctes, une liste de telles paires, ou un tableau à deux
      colonnes
  pt: |
    um par de identificadores de áreas distintas, uma lista desses pares, ou uma tabela de duas
      colunas
for_a_run: on a run, which has its review already
without_a_fit: on outputs or a review, which have no fit
a_positive_number:
  en: a positive number
  fr: un nombre positif
  pt: um número positivo
a_progress_object: NULL or an object with a function {.code iterate_fit}
a_quarter:
  en: a calendar quarter such as "CY2016Q1"
  fr: un trimestre tel que "CY2016Q1"
  pt: um trimestre como "CY2016Q1"
a_run_or_fit: a Naomi run or fit, or draws from one
a_subject_of_report: a Naomi run, fit, output or review, or the path of one
a_run: the result of {.fn naomi_run}
a_run_or_output: a Naomi run, its output or the path of its zip
a_share:
  en: between 0 and 1
  fr: entre 0 et 1
  pt: entre 0 e 1
a_square_matrix: a square matrix of finite numbers
a_string:
  en: a single string
  fr: un seul texte
  pt: um único texto
a_switch:
  en: true or false
  fr: true ou false
  pt: true ou false
a_table_with:
  en: a table with {listing(columns)}
  fr: un tableau avec {listing(columns)}
  pt: uma tabela com {listing(columns)}
a_tmb_object: an object from {.fn TMB::MakeADFun} with random effects
a_transformation: a list of the functions {.code totheta} and {.code fromtheta}
an_aghq_fit: a fit from {.fn aghq}
an_optimum: a list with {.field mode} and {.field hessian}, as from {.fn optimize_theta}
a_tmb_input: a <naomi_tmb_input>, from {.fn prepare_tmb_inputs}
a_whole_number:
  en: a whole number {range}
  fr: un nombre entier {range}
  pt: um número inteiro {range}
an_art_comparison: the {.code art} table of a comparison
an_output: a <naomi_output>, from {.fn output_package}
an_sf_object: an sf object, from {.fn read_area_merged}
any_whole_numbers:
  en: whole numbers
  fr: des nombres entiers
  pt: números inteiros
at_least:
  en: of at least {min}
  fr: d'au moins {min}
  pt: de pelo menos {min}
constraints: a matrix with a column for each of those of {.arg Q}
data_or_input: a <naomi_data> or a <naomi_tmb_input>
finite_numbers:
  en: |
    {.or {counts}} finite {cli::qty(max(counts))}number{?s}
  fr: des nombres finis, au nombre de {listing(counts)}
  pt: números finitos, em número de {listing(counts)}
from_to:
  en: from {min} to {max}
  fr: de {min} à {max}
  pt: de {min} a {max}
named_draws: draws whose variables have names
named_numbers:
  en: a list or vector of finite numbers, each with its own name
  fr: une liste ou un vecteur de nombres finis, chacun avec son nom
  pt: uma lista ou um vetor de números finitos, cada um com o seu nome
named_options:
  en: a list of named options
  fr: une liste d'options nommées
  pt: uma lista de opções com nome
naomi_draws: draws from a Naomi fit
one_of:
  en: one of {listing(choices, 30)}
  fr: l'un de {listing(choices, 30)}
  pt: um de {listing(choices, 30)}
paths_by_role:
  en: a list of the paths of files, or the path of a YAML file or of a run's zip
  fr: une liste de chemins de fichiers, ou le chemin d'un fichier YAML ou du zip d'une exécution
  pt: uma lista de caminhos de ficheiros, ou o caminho de um ficheiro YAML ou do zip de uma execução
pjnz_paths:
  en: the paths of PJNZ files
  fr: des chemins de fichiers PJNZ
  pt: caminhos de ficheiros PJNZ
relative_errors:
  en: |
    a relative standard error from 0 to below 1, or a list of them named {.field plhiv} and {.field
      infections}
  fr: |
    une erreur type relative de 0 à moins de 1, ou une liste de celles-ci nommées {.field plhiv} et
      {.field infections}
  pt: |
    um erro padrão relativo de 0 a menos de 1, ou uma lista deles com os nomes {.field plhiv} e
      {.field infections}
some_priors:
  en: the result of {.fn naomi_priors}, or the name of a preset
  fr: le résultat de {.fn naomi_priors}, ou le nom d'un préréglage
  pt: o resultado de {.fn naomi_priors}, ou o nome de uma predefinição
quarters:
  en: quarters such as "CY2016Q1"
  fr: des trimestres tels que "CY2016Q1"
  pt: trimestres como "CY2016Q1"
so_many_numbers:
  en: |
    {count} numbers
  fr: |
    {count} nombres
  pt: |
    {count} números
so_many_whole:
  en: |
    {.or {counts}} whole numbers {range}
  fr: des nombres entiers {range}, au nombre de {listing(counts)}
  pt: números inteiros {range}, em número de {listing(counts)}
some_numbers:
  en: some finite numbers
  fr: des nombres finis
  pt: números finitos
some_text:
  en: text
  fr: du texte
  pt: texto
strings:
  en: a character vector
  fr: un vecteur de textes
  pt: um vetor de textos
strings_without_na:
  en: a character vector without NA
  fr: un vecteur de textes sans NA
  pt: um vetor de textos sem NA
the_fitted_data: the <naomi_data> that was fitted
variances_by_block: positive numbers, named from {listing(blocks)}
whole_numbers:
  en: whole numbers {range}
  fr: des nombres entiers {range}
  pt: números inteiros {range}

missing_arguments:
  class: argument
  en: "{.arg {names}} must be given."
  fr: Il faut indiquer {.arg {names}}.
  pt: É preciso indicar {.arg {names}}.

ignored:
  class: [ignored, option]
  en: Ignored {.arg {names}}, which {?has/have} no effect {why}.
  fr: |
    Sans effet {why}, et donc ignoré : {.arg {names}}.
  pt: |
    Sem efeito {why}, e por isso ignorado: {.arg {names}}.
draws_are_held: on the {with_commas(held)} draws that were given
for_pjnz: on a PJNZ
in_this_model:
  en: in this model
  fr: dans ce modèle
  pt: neste modelo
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
  fr: |
    {.arg {name}} vient d'une ancienne version de {.pkg naomi}, dont le modèle avait moins de dates.
    i Relancez le modèle à partir des fichiers du pays.
    i Ses résultats peuvent toujours être tracés et enregistrés.
  pt: |
    {.arg {name}} vem de uma versão antiga do {.pkg naomi}, cujo modelo tinha menos datas.
    i Volte a executar o modelo a partir dos ficheiros do país.
    i Os seus resultados ainda podem ser representados e guardados.

limit:
  en: |
    That is {with_commas(count)} {noun}, and the limit is {with_commas(most)}.
    i {advice}
  fr: |
    Cela fait {with_commas(count)} {noun}, et la limite est de {with_commas(most)}.
    i {advice}
  pt: |
    São {with_commas(count)} {noun}, e o limite é {with_commas(most)}.
    i {advice}
limited_areas:
  en: areas
  fr: zones
  pt: áreas
limited_draws:
  en: draws
  fr: tirages
  pt: amostras
limited_levels: nodes along one direction
limited_nodes: nodes
limited_values:
  en: values to hold
  fr: valeurs à garder
  pt: valores a guardar
ask_fewer_draws:
  en: |
    Ask for at most {with_commas(most)} draws: in a run, by {.field no_of_samples}.
  fr: |
    Demandez au plus {with_commas(most)} tirages : dans une exécution, par {.field no_of_samples}.
  pt: |
    Peça no máximo {with_commas(most)} amostras: numa execução, com {.field no_of_samples}.
few_nodes_suffice: A few thousand {.arg nodes} are nearly always enough.
lower:
  en: Ask for less with {.arg {name}}.
  fr: Demandez moins avec {.arg {name}}.
  pt: Peça menos com {.arg {name}}.
use_fewer_areas:
  en: |
    Use a coarser {.arg level}, or fit one {.arg scope} at a time. In a run, those are {.field
      area_level} and {.field area_scope}.
  fr: Choisissez un {.field area_level} moins fin, ou ajustez un {.field area_scope} à la fois.
  pt: Escolha um {.field area_level} menos fino, ou ajuste um {.field area_scope} de cada vez.
use_smaller_grid: |
  Use the PCA rule with k = {k} and s = {s} or less, a smaller k, or method = "importance".

no_package:
  class: package
  en: |
    The {.pkg {package}} package is needed {purpose}.
    i Install it with {.code install.packages("{package}")}.
  fr: |
    Le paquet {.pkg {package}} est nécessaire {purpose}.
    i Installez-le avec {.code install.packages("{package}")}.
  pt: |
    O pacote {.pkg {package}} é necessário {purpose}.
    i Instale-o com {.code install.packages("{package}")}.
for_random_variables: for draws in its formats
for_tmb: for a TMB object
to_fit_many: to run many fits
to_plot: to draw plots
to_read_file:
  en: to read this file
  fr: pour lire ce fichier
  pt: para ler este ficheiro
to_report:
  en: to write a report
  fr: pour écrire un rapport
  pt: para escrever um relatório
to_smooth_weights: to smooth importance weights

later_format:
  class: format
  en: |
    {.arg {name}} was saved by a later version of naomirs, in format {version}.
    i Update naomirs to read it.
  fr: |
    {.arg {name}} a été enregistré par une version plus récente de naomirs, au format {version}.
    i Mettez naomirs à jour pour le lire.
  pt: |
    {.arg {name}} foi guardado por uma versão mais recente do naomirs, no formato {version}.
    i Atualize o naomirs para o ler.

internal:
  en: |
    An internal error, which is a bug in naomirs: {cause}.
  fr: |
    Erreur interne, qui est un bogue de naomirs : {cause}.
  pt: |
    Erro interno, que é uma falha do naomirs: {cause}.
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
paths_or_records:
  en: a list of paths, or a list of records of files, but no mixture
  fr: une liste de chemins, ou une liste de fiches de fichiers, sans mélange
  pt: uma lista de caminhos, ou uma lista de registos de ficheiros, sem mistura
some_dates: dates
numbers_or_missing: numbers
labelled_shapes: labelled estimates with their geometry
to_write_file:
  en: to write this kind of file
  fr: pour écrire ce type de fichier
  pt: para escrever este tipo de ficheiro
