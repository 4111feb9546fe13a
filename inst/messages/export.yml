# Files, plots and the report.

no_folder:
  class: file
  en: There is no folder {.file {folder}}.
file_exists:
  class: file
  en: |
    {.file {path}} already exists.
    i Choose another path, or set {.code overwrite = TRUE}.
taken_by_folder:
  class: file
  en: |
    {.file {path}} already exists, and is not an ordinary file.
    i Choose another path.
read_only_file:
  class: file
  en: |
    {.file {path}} is read-only.
    i Choose another path, or change its permissions.
unwritable:
  class: file
  en: |
    Cannot write {.file {path}}.
    x {cause}
    i No file was changed. Check that the disk has room, and that you may write to the folder.
cut_short:
  class: file
  en: |
    A file in {.file {folder}} was cut short as it was written.
    i No file was changed. Check that the disk has room.
locked_file:
  class: file
  en: |
    Cannot replace {.file {path}}.
    x {cause}
    i Close it in any program that has it open, such as Excel, and try again.
not_restored:
  class: file
  en: |
    {.file {paths}} could not be put back as before.
    i The old content is in {.file {backups}}.
odd_column:
  class: argument
  en: A table to be saved has a column that is neither numbers nor text.
wrong_info:
  class: argument
  en: The attribute {.field info} must be a list of text, named by file.
no_boundaries:
  class: argument
  en: These outputs have no boundaries.
unknown_subset:
  class: argument
  en: These outputs have no {.field {name}} {listing(unknown)}.

round: |
  The estimates are for {found}, but the round is for {expected}.
  x The Data Pack's codes then stand for other times, and the Navigator's checklist fails.
  i {advice}
use_listed_round: They fit {.code round = {year}}.
give_own_round: Fit the round's quarters, or give your own round by {.fn naomi_round}.
a_round: one of {listing(years)}, or the result of {.fn naomi_round}
a_datapack_name: a plain file name that ends in ".csv", and that no other file of the zip has

no_datapack_ages:
  class: argument
  en: |
    The Data Pack needs ages under 1, 1 to 4, and 5 to 9.
    i Use {.fn disaggregate_0to4_outputs} first.
no_datapack:
  class: datapack
  en: |
    The zip has no Data Pack, which needs ages under 1, 1 to 4, and 5 to 9.
    i Use {.fn disaggregate_0to4_outputs}, or set {.code export_datapack = FALSE}.
no_datapack_areas:
  class: datapack
  en: The outputs have no areas of level {level}, which the Data Pack is for.
no_datapack_rates:
  class: datapack
  en: Without {.field {lacking}}, the Data Pack lacks some rates of ages 1-9.
no_psnu_map:
  class: datapack
  en: The Data Pack's {.field psnu_uid} is blank, since no {.arg psnu_map} is given.
circumcision_header: |
  In row 2 of its sheet "Datapack inputs", columns 4 to 11 must be headed 15-24, 25-34, 35-49 and
    50+, twice.
no_indicators: It has no {.file indicators.csv}, so it is not a zip of Naomi's outputs.
not_warnings: It is not a list of warnings, each with its text, id and stage.

no_observations:
  class: argument
  en: These outputs have no observations of {indicator}.
no_intervals:
  class: argument
  en: "These outputs have no intervals: make them from {.fn sample_marginals}."
no_map:
  class: argument
  en: "A map needs the areas: give {.fn exceedance} the {.arg naomi_data}."
no_such_marginal:
  class: argument
  en: There are Laplace marginals only for {listing(known)}.
no_pandoc:
  class: package
  en: A report needs Pandoc 2.0 or later, which comes with RStudio.
