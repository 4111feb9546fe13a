# Fits, their draws and their checks.

stage_fit:
  class: stage
  en: i Fitting by {title}
converged: "converged: {reason}"
sampling: Taking {nsample} draws.
large:
  en: |
    Exact MCMC on {with_commas(n_areas)} areas can take hours, and many GB of memory.
    i Fit one {.arg scope} (in a run, {.field area_scope}) at a time, or use {.code method = "eb"}.
  fr: |
    Le MCMC exact sur {with_commas(n_areas)} zones peut prendre des heures, et de nombreux Go de
      mémoire.
    i Ajustez un {.field area_scope} à la fois, ou utilisez {.code method = "eb"}.
  pt: |
    O MCMC exato em {with_commas(n_areas)} áreas pode levar horas, e muitos GB de memória.
    i Ajuste um {.field area_scope} de cada vez, ou use {.code method = "eb"}.

# The model and the settings.

no_input_list:
  class: input
  en: The model input has no list {.field {element}}.
invalid_matrix:
  class: input
  en: Element {.field {element}} is not a valid sparse matrix.
malformed_input:
  class: input
  en: |
    The model input is malformed: {cause}.
    i Make it afresh with {.fn prepare_tmb_inputs}.
  fr: |
    L'entrée du modèle est mal formée : {cause}.
    i Refaites-la avec {.fn prepare_tmb_inputs}.
  pt: |
    A entrada do modelo está mal formada: {cause}.
    i Refaça-a com {.fn prepare_tmb_inputs}.
unknown_priors:
  class: argument
  en: |
    There is no prior to change for {.field {unknown}}.
    i Print {.code naomi_priors()} for their names. A random effect takes its prior from its scale.
  fr: |
    Il n'y a pas d'a priori à changer pour {listing(unknown)}.
    i Affichez {.code naomi_priors()} pour leurs noms. Un effet aléatoire tient son a priori de son
      échelle.
  pt: |
    Não há distribuição a priori a alterar para {listing(unknown)}.
    i Mostre {.code naomi_priors()} para ver os nomes. Um efeito aleatório tira a sua da escala.
wrong_prior:
  class: argument
  en: |
    The prior of {.field {name}} is {distribution}, so a change must name {.or {.field {numbers}}}.
    i For example, {.code {name} = c({numbers[[length(numbers)]]} = 1)}.
  fr: |
    L'a priori de {.field {name}} est {distribution} : un changement doit nommer l'un de
      {listing(numbers)}.
    i Par exemple, {.code {name} = c({numbers[[length(numbers)]]} = 1)}.
  pt: |
    A distribuição a priori de {.field {name}} é {distribution}, pelo que uma alteração deve nomear
      um de {listing(numbers)}.
    i Por exemplo, {.code {name} = c({numbers[[length(numbers)]]} = 1)}.
no_spectrum_coverage:
  class: argument
  en: |
    The preset {.val spectrum} needs Spectrum's ART coverage, which this input does not have.
    i Give the {.cls naomi_data}, or make the input again with {.fn naomirs::prepare_tmb_inputs}.
rests_on_prior:
  class: prior
  pages: [model_fit, review_output]
  en: |
    In most districts, some numbers rest on the prior more than on the data.
    x {groups}
    i {advice}
    i {.fn prior_sensitivity} lists the districts. See {.code vignette("calibration", "naomirs")}.
  fr: |
    Dans la plupart des districts, certains chiffres reposent plus sur l'a priori que sur les données.
    x {groups}
    i {advice}
    i {.fn prior_sensitivity} liste les districts. Voir {.code vignette("calibration", "naomirs")}.
  pt: |
    Na maioria dos distritos, alguns números assentam mais na distribuição a priori do que nos dados.
    x {groups}
    i {advice}
    i {.fn prior_sensitivity} lista os distritos. Veja {.code vignette("calibration", "naomirs")}.
in_adults:
  en: "Adults: {listing(indicator_label(indicators), 6)}."
  fr: "Adultes : {listing(indicator_label(indicators), 6)}."
  pt: "Adultos: {listing(indicator_label(indicators), 6)}."
in_children:
  en: "Children: {listing(indicator_label(indicators), 6)}."
  fr: "Enfants : {listing(indicator_label(indicators), 6)}."
  pt: "Crianças: {listing(indicator_label(indicators), 6)}."
use_spectrum_priors:
  en: |
    Naomi's vague priors let such numbers drift. The preset {.code priors = "spectrum"} keeps them
      near Spectrum's.
  fr: |
    Les a priori vagues de Naomi les laissent dériver. Le préréglage {.code priors = "spectrum"} les
      garde proches de Spectrum.
  pt: |
    As distribuições vagas do Naomi deixam-nos à deriva. A predefinição {.code priors = "spectrum"}
      mantém-nos perto do Spectrum.
near_spectrum:
  en: The priors keep them near Spectrum's, so they are no check on Spectrum.
  fr: Les a priori les gardent proches de Spectrum ; ils ne permettent donc pas de le vérifier.
  pt: As distribuições a priori mantêm-nos perto do Spectrum, pelo que não servem para o verificar.
unknown_fixed:
  class: argument
  en: |
    {.arg fixed} names {.val {unknown}}, which {?is/are} not among the hyperparameters.
    i They are {listing(known, 40)}.
unknown_parameters:
  class: argument
  en: |
    {.arg which} names {.val {unknown}}, which the model lacks.
    i It has {listing(blocks, 40)}.
unknown_settings:
  class: argument
  en: |
    Method {.val {method}} has no setting {.val {unknown}}.
    i Its settings, which must be given by name, are {.arg {known}}.
  fr: |
    La méthode {.val {method}} n'a pas de réglage {listing(unknown)}.
    i Ses réglages, à donner par leur nom, sont {listing(known, 30)}.
  pt: |
    O método {.val {method}} não tem a definição {listing(unknown)}.
    i As suas definições, a indicar pelo nome, são {listing(known, 30)}.
unused_setting:
  en: |
    Ignored {.arg {unused}}, which this fit by {title} does not use.
    i See the settings of the methods in {.code help("naomi_fit")}.
  fr: |
    Réglages sans effet sur un ajustement par {tr(title)} : {listing(unused)}.
    i Voir les réglages des méthodes dans {.code help("naomi_fit")}.
  pt: |
    Definições sem efeito num ajuste por {tr(title)}: {listing(unused)}.
    i Veja as definições dos métodos em {.code help("naomi_fit")}.
read_only:
  class: argument
  en: The model's {name} cannot be changed. Change its input, and fit that.
not_tmb: |
  This is a {.cls naomi_objective}, not a TMB object, so {.field env} has no {.field {name}}.
  i In place of {.fn TMB::sdreport} or {.fn naomi::report_tmb}, use {.code summary(fit)} for the
    hyperparameters, {.code summary(sample_marginals(fit))} for the random effects, and
    {.fn output_package} for the outputs.
  i {.fn naomi::fit_tmb} gives a real TMB object.
no_model:
  class: argument
  en: "{.arg {name}} holds no model: it is not a whole fit from either package."

# The search for the mode.

inference:
  en: |
    Inference failed: {cause}.
  fr: |
    L'inférence a échoué : {cause}.
  pt: |
    A inferência falhou: {cause}.
inner_solve:
  en: |
    At these hyperparameters, {cause}.
    i Check the data for impossible counts. If you gave {.arg start}, use less extreme values.
  fr: |
    Le modèle n'a pas pu être résolu ({cause}).
    i Cherchez des effectifs impossibles dans les données.
  pt: |
    Não foi possível resolver o modelo ({cause}).
    i Procure contagens impossíveis nos dados.
infinite_gradient:
  class: inner_solve
  en: The inner solve gave a gradient that is not finite.
unsolved_objective:
  class: inner_solve
  en: The inner solve failed here, so the result is NaN.

convergence:
  en: |
    convergence error: {reason}.
    i The largest gradient is {signif(gradient, 2)}.
    x {details}
    i See {.code help("naomirs-diagnostics")}.
  fr: |
    Erreur de convergence : {tr(reason)}.
    i Le plus grand gradient vaut {format_numbers(gradient, 2)}.
    x {details}
    i Voir {.code help("naomirs-diagnostics")}.
  pt: |
    Erro de convergência: {tr(reason)}.
    i O maior gradiente é {format_numbers(gradient, 2)}.
    x {details}
    i Veja {.code help("naomirs-diagnostics")}.
fold:
  class: [fold, convergence]
  en: |
    convergence error: {reason}.
    i The largest gradient is {signif(gradient, 2)}.
    x {details}
    i Do not use this fit. Use the default method of {.fn naomi_fit}.
    i See {.code help("naomirs-diagnostics")}.
  fr: |
    Erreur de convergence : {tr(reason)}.
    i Le plus grand gradient vaut {format_numbers(gradient, 2)}.
    x {details}
    i N'utilisez pas cet ajustement. Utilisez la méthode par défaut de {.fn naomi_fit}.
    i Voir {.code help("naomirs-diagnostics")}.
  pt: |
    Erro de convergência: {tr(reason)}.
    i O maior gradiente é {format_numbers(gradient, 2)}.
    x {details}
    i Não use este ajuste. Use o método predefinido de {.fn naomi_fit}.
    i Veja {.code help("naomirs-diagnostics")}.
data_conflict:
  en: |
    The data conflict.
    i The largest gradient is {signif(gradient, 2)}.
    x {details}
    i See {.code help("naomirs-diagnostics")}.
  fr: |
    Les données se contredisent.
    i Le plus grand gradient vaut {format_numbers(gradient, 2)}.
    x {details}
    i Voir {.code help("naomirs-diagnostics")}.
  pt: |
    Os dados contradizem-se.
    i O maior gradiente é {format_numbers(gradient, 2)}.
    x {details}
    i Veja {.code help("naomirs-diagnostics")}.
worst_observation:
  en: |
    Among the worst-fitting observations: {source}, row {row} ({area_id}), is
      {format_decimals(observed, 1)}, against {format_decimals(expected, 1)} expected.
  fr: |
    Parmi les observations les moins bien ajustées : {tr(source)}, ligne {row} ({area_id}), vaut
      {format_decimals(observed, 1)}, contre {format_decimals(expected, 1)} attendu.
  pt: |
    Entre as observações pior ajustadas: {tr(source)}, linha {row} ({area_id}), é
      {format_decimals(observed, 1)}, contra {format_decimals(expected, 1)} esperado.
unexplained:
  en: "Observations that the model cannot explain: {count}."
  fr: "Observations que le modèle ne peut pas expliquer : {count}."
  pt: "Observações que o modelo não consegue explicar: {count}."
survey_overruled:
  en: |
    In {area_id} the survey found {round(observed)} people with HIV, where the other data imply
      {round(expected)}.
  fr: |
    À {area_id}, l'enquête a trouvé {round(observed)} personnes vivant avec le VIH, alors que les
      autres données en impliquent {round(expected)}.
  pt: |
    Em {area_id}, o inquérito encontrou {round(observed)} pessoas com VIH, quando os outros dados
      implicam {round(expected)}.
art_beyond_plhiv:
  en: |
    At T{time}, {area_id} reports {format_decimals(ratio, 1)} times as many people on ART as live
      there with HIV.
  fr: |
    À T{time}, {area_id} déclare {format_decimals(ratio, 1)} fois plus de personnes sous TARV qu'il
      n'y a de résidents vivant avec le VIH.
  pt: |
    Em T{time}, {area_id} declara {format_decimals(ratio, 1)} vezes mais pessoas em TARV do que as
      que lá vivem com VIH.

# The Laplace approximation.

no_approximation:
  class: fold
  en: |
    This fit cannot give {purpose}.
    x {why}
    i Its estimates are from exact MCMC, which needs no such approximation.
for_draws: draws
for_marginals: Laplace marginals
for_normconst: a normalising constant
not_approximated:
  en: The Laplace approximation could not be found for these data.
  fr: L'approximation de Laplace n'a pas pu être trouvée pour ces données.
  pt: Não foi possível encontrar a aproximação de Laplace para estes dados.
folds:
  en: The Laplace approximation folds, because {cause}.
  fr: L'approximation de Laplace dégénère, car {cause}.
  pt: A aproximação de Laplace degenera, porque {cause}.
fold_of_art_current:
  en: |
    the ART counts of {area_id} at T{time} can be explained either by attendance or by its own
      residents
  fr: |
    les effectifs sous TARV de {area_id} à T{time} peuvent s'expliquer soit par des patients venus
      d'ailleurs, soit par ses propres résidents
  pt: |
    as contagens de TARV de {area_id} em T{time} podem explicar-se por doentes vindos de fora ou
      pelos seus próprios residentes
fold_of_art_coverage:
  en: |
    ART coverage in {ages} at T{time} ({format_percent(value)} in {area_id}) is so near 100% that
      the data set no upper bound on it
  fr: |
    la couverture du TARV chez les {tr(ages)} à T{time} ({format_percent(value)} à {area_id}) est si
      proche de 100% que les données ne la bornent pas par le haut
  pt: |
    a cobertura do TARV em {tr(ages)} em T{time} ({format_percent(value)} em {area_id}) é tão
      próxima de 100% que os dados não lhe impõem limite superior
fold_of_incidence:
  en: |
    incidence in {ages} at T{time} ({format_percent(value)} in {area_id}) is so near 0 that the data
      set no lower bound on it
  fr: |
    l'incidence chez les {tr(ages)} à T{time} ({format_percent(value)} à {area_id}) est si proche de
      0 que les données ne la bornent pas par le bas
  pt: |
    a incidência em {tr(ages)} em T{time} ({format_percent(value)} em {area_id}) é tão próxima de 0
      que os dados não lhe impõem limite inferior
fold_of_prevalence:
  en: |
    prevalence in {ages} at T{time} ({format_percent(value)} in {area_id}) is left undecided by the
      data
  fr: |
    la prévalence chez les {tr(ages)} à T{time} ({format_percent(value)} à {area_id}) est laissée
      indéterminée par les données
  pt: |
    a prevalência em {tr(ages)} em T{time} ({format_percent(value)} em {area_id}) é deixada
      indeterminada pelos dados

# Nodes.

hessian:
  en: |
    The Hessian of the hyperparameters is not positive definite.
    i {count} eigenvalue{?s} that {?was/were} not positive {?was/were} replaced by the absolute
      value, or by the smallest positive eigenvalue if that is larger.
    i See {.code help("naomirs-diagnostics")}.
  fr: |
    La hessienne des hyperparamètres n'est pas définie positive.
    i Ses valeurs propres non positives ({count}) ont été remplacées par leur valeur absolue, ou par
      la plus petite valeur propre positive si elle est supérieure.
    i Voir {.code help("naomirs-diagnostics")}.
  pt: |
    A hessiana dos hiperparâmetros não é definida positiva.
    i Os seus valores próprios não positivos ({count}) foram substituídos pelo valor absoluto, ou
      pelo menor valor próprio positivo, se este for maior.
    i Veja {.code help("naomirs-diagnostics")}.
failed_nodes:
  en: |
    The density could not be evaluated at {count} of {total} nodes.
    i They stay in {.field nodesandweights} with {.field logpost} -Inf, so count as zero.
    i See {.code help("naomirs-diagnostics")}.
  fr: |
    La densité n'a pas pu être évaluée en {count} des {total} nœuds.
    i Ils restent dans {.field nodesandweights} avec un {.field logpost} de -Inf, et comptent pour
      zéro.
    i Voir {.code help("naomirs-diagnostics")}.
  pt: |
    Não foi possível avaliar a densidade em {count} dos {total} nós.
    i Ficam em {.field nodesandweights} com {.field logpost} -Inf, e contam como zero.
    i Veja {.code help("naomirs-diagnostics")}.
unsolved_nodes:
  class: failed_nodes
  en: |
    The inner solve failed at {count} node{?s}, so the others are used alone.
    i That leaves out {signif(100 * share, 2)}% of the posterior.
  fr: |
    La résolution interne a échoué en {count} nœud{?s} ; seuls les autres sont utilisés.
    i Cela écarte {format_percent(share)} de la loi a posteriori.
  pt: |
    A resolução interna falhou em {count} nó{?s}, pelo que só os outros são usados.
    i Isso exclui {format_percent(share)} da distribuição a posteriori.
no_solved_node:
  class: inner_solve
  en: The inner solve failed at every node, so there is nothing to draw from.
negative_weights: |
  A sparse rule cannot give {purpose}.
  i Some of its weights are negative, so its nodes do not form a probability distribution.
  i Use {.code rule = "pca"}, {.code rule = "product"} or the importance method.
importance:
  en: |
    The importance weights are poor: {round(effective_nodes)} of {nodes} nodes are effective, and
      Pareto k is {format_decimals(pareto_k, 2)}.
    i Raise {.arg max_nodes}. See {.code help("naomirs-diagnostics")}.
  fr: |
    Les poids d'importance sont mauvais : {round(effective_nodes)} des {nodes} nœuds sont effectifs,
      et le k de Pareto vaut {format_decimals(pareto_k, 2)}.
    i Augmentez {.arg max_nodes}. Voir {.code help("naomirs-diagnostics")}.
  pt: |
    Os pesos de importância são maus: {round(effective_nodes)} dos {nodes} nós são efetivos, e o k
      de Pareto é {format_decimals(pareto_k, 2)}.
    i Aumente {.arg max_nodes}. Veja {.code help("naomirs-diagnostics")}.
recentring:
  en: |
    The Laplace approximation could not be centred, so the estimates may be biased.
    i The default method needs no centre. See {.code help("naomirs-diagnostics")}.
  fr: |
    L'approximation de Laplace n'a pas pu être centrée ; les estimations peuvent être biaisées.
    i La méthode par défaut n'a pas besoin de centre. Voir {.code help("naomirs-diagnostics")}.
  pt: |
    Não foi possível centrar a aproximação de Laplace; as estimativas podem estar enviesadas.
    i O método predefinido não precisa de centro. Veja {.code help("naomirs-diagnostics")}.

# Chains.

accuracy:
  en: |
    After {with_commas(iterations)} iterations, some numbers are not to be trusted.
    x {doubts}
    i {advice}
    i See {.code help("naomirs-diagnostics")}.
  fr: |
    Après {with_commas(iterations)} itérations, certains chiffres ne sont pas fiables.
    x {doubts}
    i {advice}
    i Voir {.code help("naomirs-diagnostics")}.
  pt: |
    Após {with_commas(iterations)} iterações, alguns valores não são fiáveis.
    x {doubts}
    i {advice}
    i Veja {.code help("naomirs-diagnostics")}.
doubted_numbers:
  en: "{listing(areas)}: {listing(paste(indicators, 'in', ages), 12)}."
  fr: "{listing(areas)} : {listing(paste(indicators, 'chez les', tr(ages)), 12)}."
  pt: "{listing(areas)}: {listing(paste(indicators, 'em', tr(ages)), 12)}."
other_doubts:
  en: Others are listed in diagnostics$published.
  fr: Les autres figurent dans diagnostics$published.
  pt: Os restantes constam de diagnostics$published.
doubted_datapack:
  en: "{count} of the Data Pack's rows that were checked, as listed in diagnostics$datapack."
  fr: "{count} des lignes vérifiées du Data Pack, indiquées dans diagnostics$datapack."
  pt: "{count} das linhas verificadas do Data Pack, indicadas em diagnostics$datapack."
not_finite:
  en: "Numbers with a draw that is not finite, as for a population of 0: {count}."
  fr: "Chiffres dont un tirage n'est pas fini, comme pour une population nulle : {count}."
  pt: "Valores com uma amostra não finita, como para uma população nula: {count}."
all_in_doubt:
  en: Any number, since {count} trajectories diverged.
  fr: Tous les chiffres, car {count} trajectoires ont divergé.
  pt: Todos os valores, pois {count} trajetórias divergiram.
mcmc:
  en: |
    The chains may not represent the posterior: {problems}.
    i {advice}
    i See {.code help("naomirs-diagnostics")}.
  fr: |
    Les chaînes ne représentent peut-être pas la loi a posteriori : {listing(problems)}.
    i {advice}
    i Voir {.code help("naomirs-diagnostics")}.
  pt: |
    As cadeias podem não representar a distribuição a posteriori: {listing(problems)}.
    i {advice}
    i Veja {.code help("naomirs-diagnostics")}.
unmixed:
  en: these have not mixed ({listing(unmixed, 5)})
  fr: ces paramètres n'ont pas convergé ({listing(unmixed, 5)})
  pt: estes parâmetros não convergiram ({listing(unmixed, 5)})
unmixed_by_default: |
  Some single parameters have not mixed: {listing(unmixed, 5)}. To study those, use
    method = "nuts".
raise_draws:
  en: Set {.arg draws} to {least} or more, or leave it out.
  fr: Donnez à {.arg draws} une valeur d'au moins {least}, ou omettez-le.
  pt: Dê a {.arg draws} um valor de pelo menos {least}, ou omita-o.
raise_iterations:
  en: |
    Raise {.arg max_mcmc_iterations}, say to {format(more, scientific = FALSE)}: as an argument, or
      among the options of a run.
  fr: |
    Augmentez {.arg max_mcmc_iterations}, par exemple à {format(more, scientific = FALSE)} : en
      argument, ou parmi les options de l'exécution.
  pt: |
    Aumente {.arg max_mcmc_iterations}, por exemplo para {format(more, scientific = FALSE)}: como
      argumento, ou nas opções da execução.
raise_acceptance:
  en: "Raise {.arg adapt_delta} toward 1: as an argument, or among the options of a run."
  fr: "Rapprochez {.arg adapt_delta} de 1 : en argument, ou parmi les options de l'exécution."
  pt: "Aproxime {.arg adapt_delta} de 1: como argumento, ou nas opções da execução."
name_random_effects:
  en: If some parameters are random effects, name them in {.arg random} of {.fn TMB::MakeADFun}.
  fr: Si certains paramètres sont des effets aléatoires, nommez-les dans {.arg random}.
  pt: Se alguns parâmetros forem efeitos aleatórios, indique-os em {.arg random}.
stalled:
  class: data_conflict
  en: |
    An ART count is so far from the other data that the chains cannot move.
    x {counts}
    i Correct it, or leave its cell empty. A digit too many is a common cause.
    i If it is right, give {.arg max_mcmc_iterations}, and the chains will go on to that.
  fr: |
    Un effectif TARV est si loin des autres données que les chaînes ne peuvent pas bouger.
    x {counts}
    i Corrigez-le, ou laissez sa cellule vide. Un chiffre de trop est une cause fréquente.
    i S'il est juste, donnez {.arg max_mcmc_iterations}, et les chaînes iront jusque-là.
  pt: |
    Uma contagem de TARV está tão longe dos outros dados que as cadeias não se movem.
    x {counts}
    i Corrija-a, ou deixe a célula vazia. Um algarismo a mais é uma causa comum.
    i Se estiver certa, indique {.arg max_mcmc_iterations}, e as cadeias irão até lá.
fitted_surprise:
  class: surprising_art
  en: |
    An ART count is far from the other data, and the estimates have bent to fit it.
    x {counts}
    i If it is wrong, correct it or leave its cell empty.
  fr: |
    Un effectif sous TARV s'écarte beaucoup des autres données, et les estimations s'y sont pliées.
    x {counts}
    i S'il est erroné, corrigez-le ou laissez sa cellule vide.
  pt: |
    Uma contagem de TARV afasta-se muito dos outros dados, e as estimativas ajustaram-se a ela.
    x {counts}
    i Se estiver errada, corrija-a ou deixe a sua célula vazia.
surprising_art:
  en: |
    {source}, row {row} ({area_id}), is {with_commas(round(observed))}, where the other data imply
      about {with_commas(signif(round(implied), 2))}.
  fr: |
    {tr(source)}, ligne {row} ({area_id}), vaut {with_commas(round(observed))}, là où les autres
      données impliquent environ {with_commas(signif(round(implied), 2))}.
  pt: |
    {tr(source)}, linha {row} ({area_id}), é {with_commas(round(observed))}, quando os outros dados
      implicam cerca de {with_commas(signif(round(implied), 2))}.
check_art:
  en: |
    First check the ART counts, since a wrong one slows the chains.
    - {counts}
  fr: |
    Vérifiez d'abord les effectifs sous TARV, car un effectif erroné ralentit les chaînes.
    - {counts}
  pt: |
    Verifique primeiro as contagens de TARV, pois uma contagem errada atrasa as cadeias.
    - {counts}
zero_art:
  en: |
    An ART count is 0 in {listing(areas)}, which the model takes to mean that nobody attends there.
    i If the count is unknown, leave its cell empty.
  fr: |
    Un effectif sous TARV vaut 0 à {listing(areas)} : pour le modèle, personne n'y est suivi.
    i Si l'effectif est inconnu, laissez sa cellule vide.
  pt: |
    Uma contagem de TARV é 0 em {listing(areas)}: para o modelo, ninguém é seguido ali.
    i Se a contagem for desconhecida, deixe a célula vazia.
few_draws:
  en: |
    {draws} draws a chain are too few for the goals of accuracy, which take about {least}.
    i The chains will stop once their draws are nearly independent.
  fr: |
    {draws} tirages par chaîne sont trop peu pour la précision visée, qui en demande environ
      {least}.
    i Les chaînes s'arrêteront quand leurs tirages seront presque indépendants.
  pt: |
    {draws} amostras por cadeia são poucas para a precisão pretendida, que pede cerca de {least}.
    i As cadeias param quando as suas amostras forem quase independentes.
largest_rhat:
  en: the largest R-hat is {format_decimals(rhat, 3)}
  fr: le plus grand R-chapeau vaut {format_decimals(rhat, 3)}
  pt: o maior R-chapéu é {format_decimals(rhat, 3)}
smallest_ess:
  en: the smallest effective sample size is {round(ess)}
  fr: la plus petite taille d'échantillon effective est de {round(ess)}
  pt: o menor tamanho efetivo da amostra é {round(ess)}
divergences:
  en: "{count} trajectories diverged"
  fr: "{count} trajectoires ont divergé"
  pt: "{count} trajetórias divergiram"

# Draws and checks.

repeated_draws:
  en: |
    The chains hold {kept} draws, so some of the {count} are repeats.
    i Fit again with more {.arg draws}.
  fr: |
    Les chaînes contiennent {kept} tirages ; certains des {count} sont donc des doublons.
    i Refaites l'ajustement avec plus de {.arg draws}.
  pt: |
    As cadeias contêm {kept} amostras, pelo que algumas das {count} são repetidas.
    i Repita o ajuste com mais {.arg draws}.
failed_draws:
  class: non_finite
  en: |
    Left out {length(draws)} of {total} draws, for values that are not finite.
    x Draw {listing(draws)}.
  fr: |
    Tirages écartés pour des valeurs non finies : {length(draws)} sur {total}.
    x Tirage {listing(draws)}.
  pt: |
    Amostras excluídas por valores não finitos: {length(draws)} de {total}.
    x Amostra {listing(draws)}.
no_finite_draw:
  class: non_finite
  en: No draw is finite.
  fr: Aucun tirage n'est fini.
  pt: Nenhuma amostra é finita.
not_at_mode:
  class: inference
  en: The fit's Hessian is not positive definite, so it is not at a mode.
too_few_draws:
  class: argument
  en: A comparison needs at least 2 draws of each posterior.
other_model:
  class: argument
  en: "{.arg reference} is of another model: it lacks {listing(absent)}."
larger_model:
  class: argument
  en: "{.arg {name}} is of another model: it has {listing(beyond)}."
draws_at_nodes:
  class: failed_nodes
  en: |
    The inner solve failed for {count} of {total} joint draws, so those stay at their nodes.
no_template:
  class: argument
  en: |
    {.arg {name}} is not from a TMB object, so it has no template to run.
    i For Naomi, see {.fn output_package} and {.fn plain_sample}. For a function of the parameters,
      apply it to {.code posterior::as_draws_rvars()} of the draws.
not_reported:
  class: argument
  en: |
    The template does not report {if (length(unknown)) listing(unknown) else 'any numbers'}.
    i By REPORT, ADREPORT or SIMULATE it gives {listing(known, 40)}.
nothing_simulated:
  class: argument
  en: |
    The template simulates none of its data.
    i In a SIMULATE block, draw each observation anew and REPORT it under the same name.
no_density: |
  These draws have no approximating density to check.
  i {why}
weightless_draws:
  class: non_finite
  en: "{count} of {total} draws have no density, and weigh nothing."

# Marginals.

no_hyperparameters:
  class: argument
  en: The fit has no free hyperparameters.
no_latent_values:
  class: argument
  en: The model has no latent values. For the others, see {.fn hyper_density}.
exact_already:
  class: argument
  en: "An MCMC fit is exact already: draw from it with {.fn sample_marginals}."
no_normconst:
  class: argument
  en: |
    A fit by {title} has no normalising constant.
    i Use the importance method, quadrature or {.fn normconst_table}.
wrong_transformation:
  class: argument
  en: "{.arg transformation} must be finite and monotone over the posterior."
not_by_hyperparameter:
  class: argument
  en: |
    {.arg {name}} must have an element for each of the {count} hyperparameters, or name some of them.
    i They are {listing(blocks, 40)}.
repeated_labels:
  class: argument
  en: "{.arg labels} gives more than one hyperparameter the name {.val {repeated}}."
infinite_moment:
  class: non_finite
  en: "{.arg f} is not finite at {count} of {total} nodes."
no_trace:
  class: inference
  en: The density cannot be evaluated away from the mode of {label}.
blocked_tail:
  class: failed_nodes
  en: |
    The density of {listing(labels)} cannot be evaluated in part of a tail.
    i It counts as zero there. {.fn hyper_density} shows where it ends.
rough_marginal: |
  The marginal of {listing(labels)} is rough.
  i At some of its values, the other hyperparameters have no single peak.
improper: |
  The density of {listing(labels)} does not fall off in a tail, so the posterior is improper.
  x It has no mean, quantiles or p(y). Those given describe only the part near the mode.
  i Give it a proper prior. A log standard deviation needs one, with its Jacobian.
unsolved_marginals:
  class: inner_solve
  en: The inner solve failed at most points of {listing(labels)}.
unsolved_points:
  class: failed_nodes
  en: |
    The inner solve failed at {count} pair{?s} of a point and a node.
    i Those count as a density of zero. A point where every node failed is interpolated over.

# Other people's models.

callback: "{.fn {name}} must give {count} number{?s}, not {given}."
bad_start:
  class: [start, inner_solve]
  en: "{.code obj$fn} is not finite at the start values."
tmb_solve_failed: TMB's inner solve for the random effects may have failed.
give_a_start: Give a {.arg startingvalue} at which it is.
foreign_inner_solve:
  class: inner_solve
  en: |
    At these hyperparameters, {cause}.
    i Check that every random effect has a proper density given the other parameters.
model_errors:
  class: failed_nodes
  en: |
    The model stopped with an error at {count} of {calls} points, which count as a density of zero.
no_hessian:
  class: inference
  en: |
    The density cannot be evaluated on every side of its mode, so it has no Hessian there.
    i If a parameter is bounded, give it on a scale that is not, such as its logarithm.
no_peak:
  class: inference
  en: |
    The density rises in every direction from where the search ended, so it has no mode there.
    i A list's {.code fn} must be a log density, and a TMB template a negative one.
wrong_gradient:
  class: derivative
  en: |
    {.code obj$gr} is not the gradient of {.code obj$fn}, so differences are used instead.
    i If you added a prior to {.code obj$fn}, add its gradient to {.code obj$gr} too.
wrong_hessian:
  class: derivative
  en: |
    {.code obj$he} is not the Hessian of {.code obj$fn}, so differences are used instead.
    i If you added a prior to {.code obj$fn}, add its Hessian to {.code obj$he} too.
mean_shift: |
  The latent values will be drawn around their mode, which is not their mean.
  x That puts {label} out by {signif(single, 2)} SDs, and a total by up to {signif(total, 2)}.
  i Use {.fn aghq_pca} with {.code correct_mean = TRUE}, or with {.code method = "nuts"}.
  i See {.code help("naomirs-diagnostics")}.
changed_model: |
  The model no longer gives the values that it gave when it was fitted.
  i A variable that it reads has changed, as happens in a loop. Put that back, or fit again.
  i To give each model its own data, make it inside a function or {.fn local}.
stopped_in_model:
  class: interrupted
  en: "R stopped the model: {reason}."
noisy_model:
  class: [noise, inference]
  en: |
    The model's values have noise of about {signif(noise, 1)}, so it cannot be differentiated.
    i Tighten the tolerance of any solver in it, such as TMB's {.arg inner.control}, and draw no
      random numbers there.
opaque_wrapper:
  class: tmb_object
  en: |
    {.code obj$fn} does more than add a prior to the template or transform its parameters, so it has
      no joint density.
    i Make that change in the template.
tmb_profile:
  class: argument
  en: |
    A TMB object made with {.arg profile} does not give a marginal density.
    i Put those parameters in {.arg random} instead.
tmb_not_loaded:
  class: tmb_object
  en: |
    The compiled model {.val {library}} of this TMB object is not loaded.
    i Load it with {.code dyn.load(TMB::dynlib("{library}"))}, or load its package.
tmb_outdated:
  class: tmb_object
  en: |
    This TMB object no longer works with the compiled model {.val {library}}.
    i Make it afresh with {.fn TMB::MakeADFun}, and fit that.

# Batches.

unnamed_arguments:
  class: argument
  en: Give each argument for {.val {name}} once, and by name.
in_fit: "In the fit of {.val {name}}:"
doubted_old_fit:
  class: convergence
  en: |
    It did not converge, or its chains were in doubt.
    i Delete its file to fit it again, and see why.
failed_fits: |
  {length(names)} of {total} fits failed: {listing(names)}.
  i Their places in the result hold the errors. The first is below.
worker: The worker died or could not be reached, twice.
unwritable_folder:
  class: file
  en: Cannot write to the folder {.file {folder}}.
fit_not_saved:
  class: file
  en: The fit of {.val {name}} was not saved.

# Calls with the names of `aghq`.

wrong_control:
  class: argument
  en: |
    {.arg control} must have the elements of {.fn {maker}}, each of the same type.
    x These are missing, extra or of another type: {listing(wrong, 10)}.
not_inverse:
  class: argument
  en: "{.field totheta} does not undo {.field fromtheta} at all the values of {.arg checkinverse}."
not_positive:
  class: argument
  en: The log of the moment's function is not finite at all the values of {.arg checkpositive}.
wrong_grid:
  class: argument
  en: |
    {.arg basegrid} must be a Gauss-Hermite grid (type {.val GHe}) of dimension {count}.
    i For a grid along principal components, see {.fn aghq_pca}.
grid_sets_k:
  class: [ignored, option]
  en: Ignored {.arg k}, since {.arg basegrid} has {levels} nodes along a direction.
moment_reuses_nodes:
  class: [ignored, option]
  en: Ignored {.arg method}, which needs the whole fit and not only its nodes.
too_few_for_spline:
  class: [ignored, option]
  en: A spline needs 4 points, so a polynomial joins these {count}.
no_latent_mode:
  class: inner_solve
  en: |
    Newton's method found no mode from the start values.
    i Check that {.code ff$gr} and {.code ff$he} are the derivatives of the log density {.code ff$fn}.
unexplained_counts:
  en: |
    The rest of the data cannot explain some counts, and the estimates have bent to fit them.
    x {counts}
    i Check them in the files. The option {.field leave_out} fits without a row.
  fr: |
    Le reste des données n'explique pas certains effectifs, et les estimations s'y sont pliées.
    x {counts}
    i Vérifiez-les dans les fichiers. L'option {.field leave_out} écarte une ligne.
  pt: |
    Os restantes dados não explicam algumas contagens, e as estimativas ajustaram-se a elas.
    x {counts}
    i Verifique-as nos ficheiros. A opção {.field leave_out} deixa uma linha de fora.
unexplained_count:
  en: |
    In {area_id}, the count for {source} is {with_commas(round(observed))}, where the rest of
      the data suggest about {with_commas(signif(round(expected), 2))}.
  fr: |
    À {area_id}, l'effectif ({tr(source)}) est de {with_commas(round(observed))}, alors que le
      reste des données suggère environ {with_commas(signif(round(expected), 2))}.
  pt: |
    Em {area_id}, a contagem ({tr(source)}) é {with_commas(round(observed))}, quando os
      restantes dados sugerem cerca de {with_commas(signif(round(expected), 2))}.
untrusted_loo: |
  Some observations move the posterior too much to be left out without a refit.
  x {sources}
  i Their scores, and so the total, are not to be trusted. {.field observations} marks them, and
    {.fn cross_validate} refits.
untrusted_source: "{source}: {untrusted} of {n} have a high Pareto k."
no_refits:
  class: inference
  en: |
    Every refit failed.
    i The first one's error follows. Leave out fewer data, or try another {.arg method}.
