# The tables of estimates, before any calibration.

stage_outputs:
  class: stage
  en: i Summarising and calibrating

no_draws:
  class: argument
  en: "{.arg {name}} holds no draws: take them with {.fn sample_marginals}."
no_mode_or_sample:
  class: argument
  en: The fit has neither a {.field mode} nor a {.field sample}.
other_data:
  class: argument
  en: |
    {.arg naomi_data} is not the data of this fit.
    i Its outputs have {given} rows, and those of the fit have {fitted}.
no_such_output:
  class: argument
  en: The {model} model has no {indicator} at time {time}.
absent_output:
  class: argument
  en: The fit lacks the output {.field {name}}.
misshapen_draws:
  class: argument
  en: The draws of {.field {outputs}} have the wrong rows.
incomplete_indicators:
  class: argument
  en: The indicators of {.arg {name}} lack {.field {absent}}.
percent_threshold:
  class: threshold
  en: |
    {.arg above} is {above}, but {.field {indicator}} is a fraction, and is never above 1.
    i For {above}%, give {above / 100}.
unknown_exceedance:
  class: non_finite
  en: Some draws are not numbers, which gives NA for {listing(unknown, 5)}.

prevalence:
  en: |
    Projected prevalence is above 1, in some draws, for {count} row{?s}.
    x {first}
    i Check the population of these areas against Spectrum's, and over time.
  fr: |
    La prévalence projetée dépasse 1, dans certains tirages, pour {count} ligne{?s}.
    x {first}
    i Comparez la population de ces zones à celle de Spectrum, et vérifiez son évolution.
  pt: |
    A prevalência projetada excede 1, em algumas amostras, em {count} linha{?s}.
    x {first}
    i Compare a população destas áreas com a do Spectrum, e verifique a sua evolução.

infinite_outputs:
  class: non_finite
  en: |
    Some draws are not finite for {count} row{?s} of the outputs.
    x {first}
    i {outcome}
  fr: |
    Certains tirages ne sont pas finis pour {count} ligne{?s} des résultats.
    x {first}
    i {outcome}
  pt: |
    Algumas amostras não são finitas em {count} linha{?s} dos resultados.
    x {first}
    i {outcome}
draws_left_out:
  en: Those draws are left out of the summaries.
  fr: Ces tirages sont exclus des résumés.
  pt: Essas amostras são excluídas dos resumos.
summaries_missing: Their summaries are NA. {.code na.rm = TRUE} summarises the other draws.

high_rates:
  en: |
    Before calibration, {.field {name}} is above {format_percent(limit)} in {length(rows)} row{?s}.
    x {paste(rows, collapse = '; ')}
  fr: |
    Avant le calage, {.field {name}} dépasse {format_percent(limit)} dans {length(rows)} ligne{?s}.
    x {paste(rows, collapse = '; ')}
  pt: |
    Antes da calibração, {.field {name}} excede {format_percent(limit)} em {length(rows)} linha{?s}.
    x {paste(rows, collapse = '; ')}
lacking_steps: |
  The model lacks part of the cascade, which the step "all" leaves out too.
  i {lacking}
no_aware_step: It has no awareness of HIV status, so "on_art" is a share of all people with HIV.
no_third_step: It has no viral suppression, since no survey of that was fitted.
other_quarters: The two share no quarter, so this compares {a} in {.arg a} with {b} in {.arg b}.
negative_estimates:
  en: |
    {length(rows)} estimate{?s} {?is/are} negative.
    x {at_most(rows, 5)}
  fr: |
    Estimations négatives : {length(rows)}.
    x {at_most(rows, 5)}
  pt: |
    Estimativas negativas: {length(rows)}.
    x {at_most(rows, 5)}
no_plotly: |
  The report has its map and tables, but no charts, since the plotly package is not installed.
  i Run {.code install.packages("plotly")}, and write it again.
