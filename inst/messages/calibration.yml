# Calibration to Spectrum, and the split of ages 0 to 4 that follows it.

calibrated_outputs:
  class: calibration
  en: |
    These outputs are already calibrated.
    i Start again from the uncalibrated ones.
calibrated_draws:
  class: calibration
  en: |
    These draws are already calibrated.
    i Start again from the uncalibrated ones.
other_frame:
  class: argument
  en: "{.arg naomi_mf} is not the data of these outputs."
incomplete_outputs:
  class: argument
  en: |
    The outputs lack a value of {.field {name}} for some of the model's strata.
    i They must be whole, and made with {.code na.rm = TRUE} if some draws are not finite.
  fr: |
    Il manque aux résultats une valeur de {.field {name}} pour des strates du modèle.
    i Ils doivent être complets, et faits avec {.code na.rm = TRUE} si des tirages ne sont pas
      finis.
  pt: |
    Falta aos resultados um valor de {.field {name}} para alguns estratos do modelo.
    i Devem estar completos, e feitos com {.code na.rm = TRUE} se algumas amostras não forem
      finitas.
no_young_ages:
  class: argument
  en: These outputs have no rows for ages 0 to 4.
not_calibrated:
  class: argument
  en: |
    These outputs are not calibrated.
    i Use {.fn recalibrate} on a run, or {.fn calibrate_draws} on its draws.
no_calibrated_count:
  class: argument
  en: These outputs have no {.field {indicators}} in {quarter}.
no_step: calibration has no step for {.field {counts}}
no_target:
  class: calibration
  en: Spectrum has no {.field {column}} for {listing(labels)}.
  fr: Spectrum n'a pas de {.field {column}} pour {listing(labels)}.
  pt: O Spectrum não tem {.field {column}} para {listing(labels)}.
impossible_rates:
  class: calibration
  en: |
    The logistic method needs rates between 0 and 1, and these groups have others.
    x {at_most(labels, 3)}
    i Check their populations, or use {.code calibrate_method = "proportional"}.
  fr: |
    La méthode logistique demande des taux entre 0 et 1, et ces groupes en ont d'autres.
    x {at_most(labels, 3)}
    i Vérifiez leurs populations, ou utilisez {.code calibrate_method = "proportional"}.
  pt: |
    O método logístico precisa de taxas entre 0 e 1, e estes grupos têm outras.
    x {at_most(labels, 3)}
    i Verifique as suas populações, ou use {.code calibrate_method = "proportional"}.
unreachable:
  class: calibration
  en: |
    Some of Spectrum's counts exceed the number of people that they are a part of.
    x {at_most(excesses, 5)}
    i Use a coarser {.field spectrum_*_calibration_strat} for this count, or calibrate the earlier
      ones as finely.
  fr: |
    Des effectifs de Spectrum dépassent le nombre de personnes dont ils font partie.
    x {at_most(excesses, 5)}
    i Choisissez un {.field spectrum_*_calibration_strat} moins fin pour cet effectif, ou calez les
      précédents aussi finement.
  pt: |
    Algumas contagens do Spectrum excedem o número de pessoas de que fazem parte.
    x {at_most(excesses, 5)}
    i Escolha um {.field spectrum_*_calibration_strat} menos fino para esta contagem, ou calibre as
      anteriores com o mesmo detalhe.
excess:
  en: |
    {label}: Spectrum has {format_numbers(target, 7)}, out of the model's {format_numbers(most, 7)}.
  fr: |
    {label} : Spectrum a {format_numbers(target, 7)}, sur les {format_numbers(most, 7)} du modèle.
  pt: |
    {label}: o Spectrum tem {format_numbers(target, 7)}, de {format_numbers(most, 7)} no modelo.
fit_is_kept:
  en: The fit is kept, as {.code rlang::last_error()$draws}.
  fr: L'ajustement est conservé, dans {.code rlang::last_error()$draws}.
  pt: O ajuste é mantido, em {.code rlang::last_error()$draws}.

unknown_calibration_options:
  class: option
  en: Ignored the unknown calibration {cli::qty(unknown)}option{?s} {.field {unknown}}.
  fr: "Options de calage inconnues, et donc ignorées : {listing(unknown)}."
  pt: "Opções de calibração desconhecidas, e por isso ignoradas: {listing(unknown)}."
population_option:
  class: option
  en: |
    Ignored {.field spectrum_population_calibration}, which was {.val {used}} in the fit.
    i To change it, fit again.
  fr: |
    {.field spectrum_population_calibration} est ignoré : il valait {.val {used}} dans l'ajustement.
    i Pour le changer, ajustez de nouveau.
  pt: |
    {.field spectrum_population_calibration} é ignorado: era {.val {used}} no ajuste.
    i Para o alterar, ajuste de novo.

missed_targets:
  class: calibration
  en: |
    Calibration cannot reach {length(misses)} of Spectrum's counts.
    x {at_most(misses, 5)}
    i The model is too far from them. A coarser {.field spectrum_*_calibration_strat} may reach them.
  fr: |
    Le calage ne peut pas atteindre {length(misses)} des effectifs de Spectrum.
    x {at_most(misses, 5)}
    i Le modèle en est trop éloigné. Un {.field spectrum_*_calibration_strat} moins fin pourrait les atteindre.
  pt: |
    A calibração não consegue atingir {length(misses)} das contagens do Spectrum.
    x {at_most(misses, 5)}
    i O modelo está demasiado longe delas. Um {.field spectrum_*_calibration_strat} menos fino poderá atingi-las.
miss:
  en: "{label}: {format_numbers(total, 6)}, where Spectrum has {format_numbers(target, 6)}."
  fr: "{label} : {format_numbers(total, 6)}, contre {format_numbers(target, 6)} dans Spectrum."
  pt: "{label}: {format_numbers(total, 6)}, contra {format_numbers(target, 6)} no Spectrum."

impossible_targets:
  class: calibration
  en: |
    Calibration cannot reach {length(misses)} of Spectrum's counts.
    x {at_most(misses, 5)}
    i Check them in Spectrum. A coarser {.field spectrum_*_calibration_strat} for that count may reach them.
  fr: |
    Le calage ne peut pas atteindre {length(misses)} des effectifs de Spectrum.
    x {at_most(misses, 5)}
    i Vérifiez-les dans Spectrum. Un {.field spectrum_*_calibration_strat} moins fin pourrait les atteindre.
  pt: |
    A calibração não consegue atingir {length(misses)} das contagens do Spectrum.
    x {at_most(misses, 5)}
    i Verifique-as no Spectrum. Um {.field spectrum_*_calibration_strat} menos fino poderá atingi-las.
short_of:
  en: |
    {label}: {format_numbers(total, 6)}, where Spectrum has {format_numbers(target, 6)},
      because {reason}.
  fr: |
    {label} : {format_numbers(total, 6)}, contre {format_numbers(target, 6)} dans Spectrum,
      car {reason}.
  pt: |
    {label}: {format_numbers(total, 6)}, contra {format_numbers(target, 6)} no Spectrum,
      porque {reason}.
model_has_none:
  en: the model has none in that group
  fr: le modèle n'en compte pas dans ce groupe
  pt: o modelo não tem casos nesse grupo
beyond_plhiv:
  en: there are no more people
  fr: la population n'est pas plus nombreuse
  pt: não há mais população
beyond_art_current:
  en: no more have HIV
  fr: il n'y a pas davantage de PVVIH
  pt: não há mais PVVIH
beyond_unaware:
  en: no more are untreated
  fr: il n'y a pas davantage de PVVIH non traitées
  pt: não há mais PVVIH sem tratamento
beyond_infections:
  en: no more are without HIV
  fr: il n'y a pas davantage de personnes séronégatives
  pt: não há mais pessoas sem VIH

large_shifts:
  pages: [model_calibrate, review_output]
  en: |
    The data disagree with Spectrum: calibration moves some national totals by more than a fifth.
    x {shifts}
    i Check both, by age and sex, with {.code plot(output, type = "calibration")}.
  fr: |
    Les données contredisent Spectrum : le calage modifie des totaux nationaux de plus de 20 %.
    x {shifts}
    i Vérifiez les deux, par âge et par sexe, avec {.code plot(output, type = "calibration")}.
  pt: |
    Os dados discordam do Spectrum: a calibração altera totais nacionais em mais de um quinto.
    x {shifts}
    i Verifique ambos, por idade e sexo, com {.code plot(output, type = "calibration")}.
shift_up:
  en: |
    {indicator_label(name)}, {quarter}: up by {format_percent(round(change, 2))},
      from {format_numbers(before, 9)} to {format_numbers(after, 9)}.
  fr: |
    {indicator_label(name)}, {quarter} : hausse de {format_percent(round(change, 2))},
      de {format_numbers(before, 9)} à {format_numbers(after, 9)}.
  pt: |
    {indicator_label(name)}, {quarter}: aumento de {format_percent(round(change, 2))},
      de {format_numbers(before, 9)} para {format_numbers(after, 9)}.
shift_down:
  en: |
    {indicator_label(name)}, {quarter}: down by {format_percent(round(change, 2))},
      from {format_numbers(before, 9)} to {format_numbers(after, 9)}.
  fr: |
    {indicator_label(name)}, {quarter} : baisse de {format_percent(round(change, 2))},
      de {format_numbers(before, 9)} à {format_numbers(after, 9)}.
  pt: |
    {indicator_label(name)}, {quarter}: redução de {format_percent(round(change, 2))},
      de {format_numbers(before, 9)} para {format_numbers(after, 9)}.

negative_counts:
  en: |
    After calibration, {length(rows)} count{?s} of single strata {?is/are} negative.
    x {at_most(rows, 5)}
    i They have more people on ART, or unaware, than with HIV.
  fr: |
    Après le calage, {length(rows)} effectif{?s} de strate {?est négatif/sont négatifs}.
    x {at_most(rows, 5)}
    i On y compte plus de personnes sous TARV, ou ignorant leur statut, que de PVVIH.
  pt: |
    Após a calibração, {length(rows)} contage{?m/ns} de estrato {?é negativa/são negativas}.
    x {at_most(rows, 5)}
    i Há nelas mais pessoas em TARV, ou que desconhecem o seu estado, do que PVVIH.

partial_region:
  en: |
    The model covers only part of a Spectrum region, but is calibrated to all of it.
    x It leaves out {listing(outside, 5)}.
  fr: |
    Le modèle ne couvre qu'une partie d'une région de Spectrum, mais est calé sur sa totalité.
    x Il laisse de côté {listing(outside, 5)}.
  pt: |
    O modelo cobre só parte de uma região do Spectrum, mas é calibrado à sua totalidade.
    x Deixa de fora {listing(outside, 5)}.

high_calibrated_rates:
  class: high_rates
  pages: [model_calibrate, review_output, download_results]
  en: |
    After calibration, {.field {name}} is above {format_percent(limit)} in {length(rows)} row{?s}.
    x {paste(rows, collapse = '; ')}
  fr: |
    Après le calage, {.field {name}} dépasse {format_percent(limit)} dans {length(rows)} ligne{?s}.
    x {paste(rows, collapse = '; ')}
  pt: |
    Após a calibração, {.field {name}} excede {format_percent(limit)} em {length(rows)} linha{?s}.
    x {paste(rows, collapse = '; ')}

infant_rates:
  en: |
    Splitting ages 0 to 4 gives {length(rows)} rate{?s} above 1.
    x {at_most(rows, 3)}
    i Each count is split by Spectrum's shares of its own, so they need not agree.
  fr: |
    La ventilation des 0-4 ans donne {length(rows)} taux supérieur{?s} à 1.
    x {at_most(rows, 3)}
    i Chaque effectif est ventilé selon ses propres parts dans Spectrum ; ils peuvent donc diverger.
  pt: |
    A divisão das idades de 0 a 4 anos dá {length(rows)} taxa{?s} acima de 1.
    x {at_most(rows, 3)}
    i Cada contagem é dividida pelas suas próprias proporções no Spectrum, pelo que podem divergir.
