# From a country's files and options to the input of the model.

stage_inputs:
  class: stage
  en: i Reading and checking the files

# Files.

unreadable:
  class: file
  en: |
    Cannot read {.file {file}}.
    x {reason}
as_told: "{cause}"
no_such_file: There is no such file.
is_folder: It is a folder.
too_large: |
  It holds more than {with_commas(signif(megabytes, 2))} MB, which is beyond {.fn naomi_limits}.
  i Check that it is the right file, and remove any rows that the model does not need.
too_many_cells: |
  It has more than {with_commas(most)} cells, counting the blank ones.
  i Remove its blank rows and columns, and any rows that the model does not need.
damaged: |
  It is damaged, or was cut short.
  i Get or compress it again.
not_one_member: |
  It is a zip of {count} files.
  i Unzip it, and give the one table.
not_one_map: |
  It is a zip of {count} maps in GeoJSON, shapefiles or GeoPackages.
  i Unzip it, and give the one map.
many_sheets: |
  It has more than {most} sheets.
  i Copy the table to a workbook of its own.
stray_cells: |
  Its sheet is nearly empty, but reaches out to {far}.
  i Delete what lies outside the table, or copy the table to a new workbook.
valueless_cells: |
  These cells have an error, or a formula with no stored value: {listing(faults)}.
  i Open it in a spreadsheet, correct any errors, and save it again.
tangled_yaml: |
  It is too long or deeply nested for a list of options, or repeats parts of itself by many aliases.
  i Write each option out plainly.
unknown_encoding: |
  It is not text in a known encoding.
  i Save it as CSV in UTF-8.
mixed_encodings: |
  It is in UTF-8, but line {line} is not.
  i Retype that line's accents.
no_header: |
  It has no header row.
  i Its columns should be among {.field {expected}}.
several_sheets: |
  Several of its sheets have these columns.
  i Keep only one of them.
repeated_columns: It has more than one column {.field {repeated}}.
lacks_columns: "It lacks {length(absent)} required column{?s}: {.field {absent}}."
see_readers: See {.code help("readers")} for the columns of each table.
open_quote: Line {line} opens a quotation mark that is not closed in its cell.
wrong_width: |
  The row on line {line} has {found} cell{?s}, not {width}.
  i Give every row a cell for each column, and put quotes around text with a delimiter in it.
cell: '"{text}" ({column}, line {line})'
two_marks: |
  Its numbers are ambiguous: {first} and {second} disagree.
  i Write every number with the same decimal mark.
ambiguous_mark: |
  {cell} is ambiguous: its mark could part thousands or decimals.
  i Save the file without thousands separators. Outside a run, {.arg decimal_mark} settles it too.
ambiguous_counts: |
  Its {.field {name}} is ambiguous: {listing(counts, 3)} could have decimals, or be thousands.
  i Write whole numbers, without separators. Outside a run, {.arg decimal_mark} settles it too.
not_a_number: |
  On line {line}, {.field {name}} is {.val {text}}, not {wanted}.
  i Correct it, or leave the cell empty if it is unknown.
clashing_dates: "{.field year} and {.field calendar_quarter} differ in rows {listing(rows)}."
not_geojson: |
  It is not valid GeoJSON, nor another format that {.pkg sf} reads.
  i Export it again from your mapping program.
  i {.pkg sf} says: {cause}
no_geometry: |
  It has no boundaries.
  i Give the areas as GeoJSON or a GeoPackage.
not_yaml: |
  It is not valid YAML. {cause}
  i Indent with spaces, not tabs, and retype any spaces that were pasted from a web page.
not_stored_output: It is not an .rds, .qs2 or .duckdb file.
encoding: "{.file {file}} is not UTF-8, so it is read as Windows-1252."

# Spectrum.

skip_shiny90: |
  {.code extract_shiny90 = FALSE} reads the rest of it. In a run, turn {.field output_aware_plhiv} off.
same_region:
  class: file
  en: "{.file {labels}} have the same Spectrum region code, {code}."
spectrum:
  pages: [model_options, model_fit]
  en: "{.file {label}}: {text}."
  fr: "Au sujet de {.file {label}} (en anglais) : {text}."
  pt: "Sobre {.file {label}} (em inglês): {text}."
shiny90: "{.file {lacking}} {?has/have} no Shiny90 file, so {.field unaware} has no pattern by age."
unaware: |
  As in {.pkg naomi}, {.field unaware} is missing for children, men or women in some years.
  x {causes}
  i {.fn read_spectrum} and {.fn naomi_run} mend it.
no_hiv_at_some_age: In {years}, nobody of some age has HIV yet.
all_on_art: In {years}, nobody of some age is untreated.
no_awareness:
  class: data
  en: Spectrum's {.field unaware} is blank, so the outputs leave out awareness.
  fr: "{.field unaware} est vide dans Spectrum ; les résultats omettent la connaissance du statut."
  pt: "{.field unaware} está vazio no Spectrum; os resultados omitem o conhecimento do estado."
unknown_regions:
  class: data
  en: |
    The model areas have a Spectrum region that {.arg spec} lacks: {listing(unknown)}.
    i Its regions are {listing(known)}.
    i Correct {.field spectrum_region_code} in the areas.
lacking_spectrum:
  class: data
  en: |
    The Spectrum table lacks one of {.field {counts}} for some regions, years, sexes and ages.
    x {listing(cells, 5)}.
beyond_spectrum:
  class: data
  en: |
    {quarters} {?is/are} beyond the Spectrum years.
    i They run from {years[[1]]} to the middle of {years[[2]]}.
    i Extend Spectrum, or change {.arg {paste0('calendar_quarter', times)}}: in a run,
      {.field {paste0('calendar_quarter_t', times)}}.

# Rows of any table.

absent_columns:
  class: data
  en: "{.arg {name}} lacks {length(absent)} column{?s}: {.field {absent}}."
not_numbers:
  class: data
  en: |
    Column {.field {column}} of {.arg {name}} must hold finite numbers.
    x It does not in rows {listing(rows)}, the first of which is {.val {text}}.
nested_column:
  class: data
  en: Column {.field {column}} of {.arg {name}} must be plain numbers or text, not a list or a matrix.
fractional_counts:
  class: data
  en: |
    The {title} table's {count} has values such as {listing(counts, 3)}.
    i If the point parts thousands, they are a thousand times too small.
  fr: |
    Dans la table « {tr(title)} », {count} a des valeurs telles que {listing(counts, 3)}.
    i Si le point sépare les milliers, elles sont mille fois trop petites.
  pt: |
    Na tabela «{tr(title)}», {count} tem valores como {listing(counts, 3)}.
    i Se o ponto separa os milhares, são mil vezes menores do que deviam.
unknown_codes:
  class: data
  en: |
    The {title} table has an unknown {.field {column}}: {listing(codes, 20)}.
    x In rows {listing(rows)}.
    i {advice}
wrong_rows:
  class: data
  en: |
    {problem}
    x {row_lines('Row', rows, cells)}
    i {advice}
unused_rows:
  class: [unused_rows, data]
  en: |
    Some rows are at fault, but the model does not use them.
    x {faults}
  fr: |
    Certaines lignes sont erronées, mais le modèle ne les utilise pas.
    x {faults}
  pt: |
    Algumas linhas têm erros, mas o modelo não as usa.
    x {faults}
passed_over:
  en: |
    {problem}
    - {row_lines('Row', rows, cells)}
  fr: |
    {problem}
    - {row_lines('Ligne', rows, cells)}
  pt: |
    {problem}
    - {row_lines('Linha', rows, cells)}
unknown_code:
  en: The {title} table has an unknown {column}.
  fr: La table « {tr(title)} » a une valeur inconnue de {column}.
  pt: A tabela «{tr(title)}» tem um valor desconhecido de {column}.
repeated_rows:
  en: The {title} table has repeated rows.
  fr: La table « {tr(title)} » a des lignes en double.
  pt: A tabela «{tr(title)}» tem linhas repetidas.
overlapping_rows:
  en: "The {title} table counts some people twice: rows repeat, or contain one another."
  fr: |
    La table « {tr(title)} » compte deux fois certaines personnes : des lignes se répètent, ou
      s'incluent.
  pt: |
    A tabela «{tr(title)}» conta duas vezes algumas pessoas: há linhas repetidas, ou contidas
      noutras.
negative:
  en: The {title} table has a negative {count}.
  fr: La table « {tr(title)} » a une valeur négative de {count}.
  pt: A tabela «{tr(title)}» tem um valor negativo de {count}.
infinite:
  en: The {title} table has an infinite {count}.
  fr: La table « {tr(title)} » a une valeur infinie de {count}.
  pt: A tabela «{tr(title)}» tem um valor infinito de {count}.

correct_one: Correct one of the two.
correct_parents: Correct parent_area_id, so that these areas lead up to the top one.
correct_rows: Correct or blank these rows.
give_ages: Give each person's age in years.
give_area_ids: Give each area an id.
give_outcomes: Use 0 or 1, and NA where it was not measured.
give_parents: Every parent must be an area too. Leave it blank for the top area.
give_surveys: Give each person a survey.
give_weights: Give each person a weight of 0 or more.
give_years: Give every row a year.
keep_one_row: Keep one row for each, or add them together.
lower_counts: Lower those counts.
number_levels: Number the levels from 0 at the top.
report_once: Report each area, sex and age once, and not also as part of a larger one.
use_four_quarters: Use 1 to 4.
use_known_ages: Use {listing(known_ages, 33)}.
use_known_areas: Every area must be in the file of boundaries.
use_known_sexes: Use female, male or both.
use_single_ages: Use single ages, 0 to 80.
use_two_sexes: Use female or male.
write_quarters: Write quarters as CY2016Q1.

# Areas and the population.

area_cycle: The area hierarchy has a cycle.
misplaced_areas: Some areas have no level below their parent's.
unknown_scope:
  class: data
  en: "{.arg scope} has an unknown area: {listing(unknown)}."
empty_scope:
  class: data
  en: |
    {listing(scope)} has no areas at level {level}.
    i The levels are {listing(levels)}.
no_polygon:
  class: data
  en: "These model areas have no polygon for a boundary: {listing(ids)}."
improper_precision:
  class: argument
  en: "{.arg Q} is not a precision that the constraints {.arg A} make proper."
graph_order: |
  The graph of neighbours is out of order for {n_displaced} of {total} districts.
  i That is how {.pkg naomi} has it, and it smooths districts toward the wrong neighbours.
  i {.code align_graph = TRUE} corrects it, and {.code FALSE} keeps it without this warning.
graph_pieces: |
  The map has {count} separate pieces, and {.pkg naomi} gives their levels no prior.
  i The posterior is then improper, and a fit may not converge.
  i {.code align_graph = TRUE} corrects it, and {.code FALSE} keeps it without this warning.
no_fertile_women:
  class: argument
  en: "{.arg sexes} and {.arg age_groups} must include women aged 15 to 49."
unordered_quarters:
  class: argument
  en: |
    {.arg calendar_quarter{time + 1}} ({quarters[[time + 1]]}) must be after
      {.arg calendar_quarter{time}} ({quarters[[time]]}).
no_population:
  class: data
  en: |
    The population table has no five-year age groups for these model areas: {listing(absent)}.
    i The model is at area level {listing(level)}, and the table has areas at level
      {listing(levels)}, such as {listing(ids, 3)}.
    i Give the population at the model's level, or change {.arg level} (in a run, {.field area_level}).
blank_population:
  class: [blank_population, data]
  en: |
    The population is blank or absent at a date that the model needs, in some strata.
    x {listing(cells)}.
    i {outcome}
    i Give those counts if you have them.
  fr: |
    La population de certaines strates manque à une date dont le modèle a besoin.
    x {listing(cells)}.
    i {outcome}
    i Fournissez ces effectifs si vous les avez.
  pt: |
    Falta a população de alguns estratos numa data de que o modelo precisa.
    x {listing(cells)}.
    i {outcome}
    i Indique essas contagens, se as tiver.
population_held: |
  As in {.pkg naomi}, the nearest date's count is used, as if they did not grow. {.fn naomi_run}
    gives them the growth of the other districts.
population_projected:
  en: They are taken from the nearest date, by the growth of the other districts.
  fr: Elle est déduite de la date la plus proche, selon la croissance des autres districts.
  pt: É deduzida da data mais próxima, segundo o crescimento dos outros distritos.
interpolated_population:
  class: blank_population
  en: "A blank or absent population is interpolated between its dates: {listing(cells)}."
lacking_strata:
  class: data
  en: |
    The population table lacks some strata: {listing(strata, 5)}.
    i Every model area needs both sexes and all 17 five-year age groups.
large_calibration:
  class: calibration
  en: |
    Calibration to Spectrum multiplies the population by {signif(scale, 3)}.
    i If the model covers only part of Spectrum's area, use
      {.code spectrum_population_calibration = "none"}.
zero_population:
  en: |
    {length(strata)} {?stratum has/strata have} zero population, taken as {token}.
    x {listing(strata, 5)}.
  fr: |
    {length(strata)} {?strate a/strates ont} une population nulle, portée à {format_numbers(token)}.
    x {listing(strata, 5)}.
  pt: |
    {length(strata)} {?estrato tem/estratos têm} população nula, tomada como {format_numbers(token)}.
    x {listing(strata, 5)}.
empty_districts:
  class: zero_population
  en: |
    Left out the data of {listing(empty)}, where the population is zero.
    i If people live there, correct the population.
  fr: |
    Les données de {listing(empty)} sont écartées, car la population y est nulle.
    i Si des personnes y vivent, corrigez la population.
  pt: |
    Os dados de {listing(empty)} foram excluídos, pois a população é aí nula.
    i Se lá vivem pessoas, corrija a população.

# Surveys.

no_prevalence_survey:
  class: argument
  en: "{.arg prev_survey_ids} must name at least one survey."
coverage_and_suppression:
  class: argument
  en: |
    {listing(both)} cannot give both ART coverage and viral suppression.
    i They come from the same people. Drop it from one of the two.
impossible_estimate:
  en: The survey table has an estimate below 0 or above 1.
  fr: La table des enquêtes a une estimation inférieure à 0 ou supérieure à 1.
  pt: A tabela dos inquéritos tem uma estimativa abaixo de 0 ou acima de 1.
blank_estimates:
  class: left_out
  en: Left out {count} {title} {cli::qty(count)}row{?s} without an estimate or a sample size.
lacking_surveys:
  class: data
  en: |
    The survey table lacks rows for the model's strata.
    x {gaps}
partial_surveys:
  class: [no_data, data]
  en: |
    The survey table lacks rows for the model's strata.
    x {gaps}
    i The model uses the rows that there are.
  fr: |
    Il manque à la table des enquêtes des lignes pour les strates du modèle.
    x {gaps}
    i Le modèle utilise les lignes présentes.
  pt: |
    Faltam à tabela dos inquéritos linhas para os estratos do modelo.
    x {gaps}
    i O modelo usa as linhas existentes.
no_survey_rows:
  en: No {indicator} rows from "{survey}".{paste0(' ', advice, recycle0 = TRUE)}
  fr: Aucune ligne {indicator} pour « {survey} ».{paste0(' ', advice, recycle0 = TRUE)}
  pt: Nenhuma linha {indicator} para «{survey}».{paste0(' ', advice, recycle0 = TRUE)}
other_surveys:
  en: "Surveys that have it: {listing(available)}."
  fr: "Enquêtes qui en ont : {listing(available)}."
  pt: "Inquéritos que as têm: {listing(available)}."
no_other_surveys:
  en: "Surveys that have it: none."
  fr: Aucune enquête n'en a.
  pt: Nenhum inquérito as tem.
use_aggregate:
  en: To use rows for wider areas or ages, set {.code use_survey_aggregate = TRUE}.
  fr: Pour des zones ou des âges plus larges, mettez {.code use_survey_aggregate = TRUE}.
  pt: Para áreas ou idades mais amplas, defina {.code use_survey_aggregate = TRUE}.

lone_clusters: |
  {count} {?stratum has/strata have} only one cluster, so the standard errors are rough, and tend to
    be too large.
  i Merge each with a similar stratum. The model does not use the standard errors.

# ART and ANC counts.

art_gaps:
  class: [art_gaps, data]
  en: |
    Some areas have no ART counts for {quarter}, though others do, so theirs are left out.
    x {listing(areas)}.
    i Add their counts, or rows with blank counts. If few areas report that quarter, remove its rows,
      and all will be interpolated.
  fr: |
    Certaines zones n'ont pas d'effectifs sous TAR pour {quarter}, contrairement aux autres : elles
      sont écartées.
    x {listing(areas)}.
    i Ajoutez leurs effectifs, ou des lignes à effectif vide. Si peu de zones déclarent ce
      trimestre, supprimez ses lignes : toutes seront interpolées.
  pt: |
    Algumas áreas não têm contagens de TARV para {quarter}, ao contrário de outras, e ficam de fora.
    x {listing(areas)}.
    i Acrescente as suas contagens, ou linhas com a contagem em branco. Se poucas áreas declaram
      esse trimestre, retire as suas linhas, e todas serão interpoladas.
art_gaps_filled:
  class: [art_gaps, data]
  en: |
    Some areas have no ART counts for {quarter}, though others do, so theirs are interpolated.
    x {listing(areas)}.
    i To leave one out, give it a row with a blank count.
  fr: |
    Certaines zones n'ont pas d'effectifs sous TAR pour {quarter}, contrairement aux autres : ils
      sont interpolés.
    x {listing(areas)}.
    i Pour en écarter une, donnez-lui une ligne à effectif vide.
  pt: |
    Algumas áreas não têm contagens de TARV para {quarter}, ao contrário de outras, e são interpoladas.
    x {listing(areas)}.
    i Para excluir uma, dê-lhe uma linha com a contagem em branco.
clashing_art_dates: The ART table has rows whose year and calendar_quarter differ.
clashing_quarters:
  class: data
  en: In {.arg art}, the year and the quarter differ in rows {listing(rows)}.
undated_anc:
  en: The ANC table has rows without a year.
  fr: La table des CPN a des lignes sans année.
  pt: A tabela das CPN tem linhas sem ano.
excess_anc_art:
  en: The ANC table has more clients already on ART (anc_already_art) than are HIV positive.
  fr: La table des CPN a plus de femmes déjà sous TAR (anc_already_art) que de séropositives.
  pt: A tabela das CPN tem mais utentes já em TARV (anc_already_art) do que seropositivas.
excess_anc_positives:
  en: The ANC table has more positive tests (anc_tested_pos) than tests.
  fr: La table des CPN a plus de tests positifs (anc_tested_pos) que de tests.
  pt: A tabela das CPN tem mais testes positivos (anc_tested_pos) do que testes.
infertile_anc_ages:
  en: The ANC table has an age group outside 15 to 49.
  fr: La table des CPN a un groupe d'âge hors des 15-49 ans.
  pt: A tabela das CPN tem um grupo etário fora dos 15-49 anos.
blank_counts:
  class: left_out
  en: Left out {count} {title} {cli::qty(count)}row{?s} without a count.
zeroed_rows:
  class: left_out
  en: A missing count is taken as 0 in {count} summed {title} row(s).
wider_areas:
  class: data
  en: |
    Left out {count} {title} row(s) for areas wider than the model's.
    x {listing(ids)}.
    i Report them by model area, or model a coarser {.arg level} (in a run, {.field area_level}).
  fr: |
    Lignes de la table « {tr(title)} » écartées, car leur zone dépasse celles du modèle : {count}.
    x {listing(ids)}.
    i Déclarez-les par zone du modèle, ou modélisez un {.arg level} ({.field area_level}) moins fin.
  pt: |
    Linhas da tabela «{tr(title)}» excluídas, por terem áreas maiores do que as do modelo: {count}.
    x {listing(ids)}.
    i Declare-as por área do modelo, ou modele um {.arg level} ({.field area_level}) menos fino.
unmodelled_groups:
  class: data
  en: |
    Left out {what} for sexes or ages that the model's strata do not make up: {listing(groups)}.
  fr: |
    Les {what} sont écartés pour les sexes ou les âges que les strates du modèle ne composent pas :
      {listing(groups)}.
  pt: |
    Foram excluídas as {what} para sexos ou idades que os estratos do modelo não compõem:
      {listing(groups)}.
no_data:
  en: There are no {what} for the model areas, so the model goes without.
  fr: Les {what} manquent pour les zones du modèle, qui s'en passe donc.
  pt: Não há {what} para as áreas do modelo, que prescinde delas.
anc_counts_in:
  en: "{dataset} counts in {listing(years)}"
  fr: effectifs {dataset} de {listing(years)}
  pt: contagens {dataset} de {listing(years)}
art_counts_at:
  en: ART counts at {quarter}
  fr: effectifs sous TAR de {quarter}
  pt: contagens de TARV de {quarter}
no_art_by_sex:
  class: data
  en: |
    {.arg alpha_xst_term} needs ART counts by sex.
    i Set it to FALSE, or report women and men apart.
no_art:
  en: |
    There are no survey or programme data on ART, so the level of coverage is not identified.
    i To take it from Spectrum, set {.arg pin_art_coverage}: in a run, or in {.fn prepare_tmb_inputs}.
  fr: |
    Sans données d'enquête ni de programme sur le TAR, le niveau de la couverture est indéterminé.
    i Pour le tirer de Spectrum, activez {.arg pin_art_coverage} : dans les options, ou dans
      {.fn prepare_tmb_inputs}.
  pt: |
    Sem dados de inquérito nem do programa sobre o TARV, o nível da cobertura fica indeterminado.
    i Para o obter do Spectrum, ligue {.arg pin_art_coverage}: nas opções, ou em
      {.fn prepare_tmb_inputs}.
programme:
  pages: [model_calibrate, review_output]
  en: |
    The districts' {title} totals differ from Spectrum's.
    x {differences}
  fr: |
    Les totaux de {tr(title)} des districts diffèrent de ceux de Spectrum.
    x {differences}
  pt: |
    Os totais de {tr(title)} dos distritos diferem dos do Spectrum.
    x {differences}
programme_difference:
  en: |
    {indicator}: {years}. Most in {year}, by {format_numbers(round(ours - theirs), 9)}:
      {format_numbers(round(ours), 9)} against Spectrum's {format_numbers(round(theirs), 9)}.
  fr: |
    {indicator} : {years}. Surtout en {year}, de {format_numbers(round(ours - theirs), 9)} :
      {format_numbers(round(ours), 9)} contre {format_numbers(round(theirs), 9)} dans Spectrum.
  pt: |
    {indicator}: {years}. Sobretudo em {year}, por {format_numbers(round(ours - theirs), 9)}:
      {format_numbers(round(ours), 9)} contra {format_numbers(round(theirs), 9)} no Spectrum.
own_adjustments:
  class: adjustment
  en: |
    The ART file's own adjusted counts and factors are not used.
    i As in {.pkg naomi}, a run applies Spectrum's adjustments to {.field art_current}.
  fr: |
    Les effectifs ajustés et les facteurs propres au fichier du TAR ne sont pas utilisés.
    i Comme dans {.pkg naomi}, les ajustements de Spectrum s'appliquent à {.field art_current}.
  pt: |
    As contagens ajustadas e os fatores do próprio ficheiro de TARV não são usados.
    i Tal como no {.pkg naomi}, os ajustes do Spectrum aplicam-se a {.field art_current}.
clashing_adjustments:
  class: adjustment
  pages: review_inputs
  en: |
    {.field art_adjustment_factor} and {.field art_current_adjusted} disagree in the ART table.
    x Rows {listing(rows)}.
    i All factors are taken from the counts.
unmet_adjustments:
  class: adjustment
  pages: review_inputs
  en: |
    The adjusted ART counts do not add up to Spectrum's.
    i {outcome}
factors_replaced: Their factors are replaced by ones that do.
factors_added: Rows without a factor get one that makes up the rest.
excess_adjustments: |
  The ART table's own adjusted counts exceed Spectrum's total, which leaves none for others.

# A run's files and options.

run: |
  The run has {length(faults)} fault{?s} in its files and options.
  x {as.character(faults)}
wrong_sections: |
  Its sections must be {.field {sections}}.
  i {found}
  i {.fn simulate_country} writes an example.
not_a_run: It lacks {.file {absent}}, so it is not from a whole run.
unknown_roles: "There is no kind of file {.field {unknown}}: they are {.field {known}}."
missing_file: The file {.field {role}} must be given.
missing_option: The option {.field {name}} must be given.
repeated_option: The option {.field {name}} is given twice.
unordered_times: |
  {.field calendar_quarter_t{time + 1}}, {quarters[[time + 1]]}, must be after
    {.field calendar_quarter_t{time}}, {quarters[[time]]}.
no_art_file: "{.field {names}} {?is/are} true, but there is no ART file."
attendance_without_art: "{.field artattend} needs {.field include_art_t1} or {.field include_art_t2}."
change_without_art: |
  {.field artattend_t2} needs both {.field include_art_t1} and {.field include_art_t2}.
unlisted: "{.field {name}} is {listing(unknown)}, which {what} lacks. {held}"
it_has: It has {listing(known, 20)}.
it_has_none: There is none.
the_anc_file: the ANC file
the_area_file: the file of areas
the_survey_file: the survey file
level_zero: "{.field area_level} cannot be 0: the model needs areas below the country."
needs_shiny90: "{.field output_aware_plhiv} needs a Shiny90 file in {.file {lacking}}."
no_region_codes: No area has a {.field spectrum_region_code}.
unknown_region_codes: |
  The areas have the Spectrum region codes {listing(unknown)}, which no PJNZ has. They have
    {listing(known)}.
unrecorded_method: |
  This zip does not record its method, so the default is used.
  i For the numbers of {.pkg naomi}, give {.code method = "eb", align_graph = FALSE}.
clashing_options:
  class: option
  pages: model_options
  en: |
    The two lists of options disagree on {.field {clashing}}.
    i The run uses {.val {used}}.
unknown_options:
  class: option
  pages: model_options
  en: Ignored the unknown {cli::qty(unknown)}option{?s} {.field {unknown}}.
  fr: "Options inconnues, et donc ignorées : {listing(unknown)}."
  pt: "Opções desconhecidas, e por isso ignoradas: {listing(unknown)}."
attendance:
  pages: model_options
  en: |
    {.field artattend} is off, so everyone is taken to get their ART in their own district.
    i Turn it on, unless few people cross a border for their ART.
  fr: |
    {.field artattend} est désactivé : chacun est supposé recevoir son TAR dans son district.
    i Activez-le, sauf si peu de personnes changent de district pour leur TAR.
  pt: |
    {.field artattend} está desligado: supõe-se que todos recebem o TARV no seu distrito.
    i Ligue-o, a menos que poucas pessoas mudem de distrito para o seu TARV.
changed_files:
  en: "{.file {changed}} {?is/are} not as {?it was/they were} in that run."
  fr: "Fichiers modifiés depuis cette exécution : {listing(changed)}."
  pt: "Ficheiros alterados desde essa execução: {listing(changed)}."
lost_links:
  class: [lost_links, data]
  en: |
    Gaps or overlaps in the map hide {count} link{?s} between neighbours, as they do from {.pkg
      naomi}.
    x {listing(links, 4)}.
    i {.fn mend_neighbours} finds them, and so does {.fn naomi_run} unless {.arg align_graph} is
      false.
  fr: |
    Des écarts ou chevauchements de la carte cachent des liens entre voisins ({count}), comme
      dans {.pkg naomi}.
    x {listing(links, 4)}.
    i {.fn mend_neighbours} les retrouve, de même que {.fn naomi_run} sauf si {.arg align_graph}
      est faux.
  pt: |
    Falhas ou sobreposições no mapa escondem ligações entre vizinhos ({count}), como no {.pkg
      naomi}.
    x {listing(links, 4)}.
    i {.fn mend_neighbours} encontra-as, tal como {.fn naomi_run}, salvo se {.arg align_graph}
      for falso.
absent_links:
  en: |
    Some links to remove are not in the map: {listing(links)}.
  fr: |
    Certains liens à retirer ne sont pas sur la carte : {listing(links)}.
  pt: |
    Algumas ligações a remover não estão no mapa: {listing(links)}.
unknown_link_ends:
  class: argument
  en: |
    A link to add or remove has an end that is no area of the model's level: {listing(unknown)}.
    i Give two ids from the file of areas.
links_are_options:
  class: argument
  en: |
    The areas have links from {.fn mend_neighbours}, which a run could not record.
    i Give them in the options {.field add_links} and {.field remove_links}.
areas_off_level:
  class: [areas_off_level, data]
  en: |
    No area of level {level} holds the people of {listing(lost)}, so the model gives them to
      other districts.
    i Correct {.field area_level} or {.field parent_area_id} in the file of areas.
  fr: |
    Aucune zone du niveau {level} ne contient les habitants de {listing(lost)} : le modèle les
      attribue à d'autres districts.
    i Corrigez {.field area_level} ou {.field parent_area_id} dans le fichier des zones.
  pt: |
    Nenhuma área do nível {level} contém os habitantes de {listing(lost)}, e o modelo atribui-os
      a outros distritos.
    i Corrija {.field area_level} ou {.field parent_area_id} no ficheiro das áreas.
unfiled_inputs:
  class: argument
  en: |
    That run took {.field {roles}} from memory, so its zip names no such file.
    i Give all the inputs as {.arg data}, and the zip as {.arg options}.
no_areas:
  class: data
  en: |
    The map has no areas.
    i Give one row for the country, and one for each area within it.
