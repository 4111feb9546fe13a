# From a country's files and options to the input of the model.

stage_inputs:
  class: stage
  en: i Reading and checking the files
  fr: i Lecture et vérification des fichiers
  pt: i A ler e a verificar os ficheiros

# Files.

unreadable:
  class: file
  en: |
    Cannot read {.file {file}}.
    x {reason}
  fr: |
    Impossible de lire {.file {file}}.
    x {reason}
  pt: |
    Não é possível ler {.file {file}}.
    x {reason}
as_told:
  en: |
    {cause}
  fr: |
    Détail, en anglais : {cause}
  pt: |
    Pormenor, em inglês: {cause}
no_such_file:
  en: There is no such file.
  fr: Ce fichier n'existe pas.
  pt: Esse ficheiro não existe.
is_folder:
  en: It is a folder.
  fr: C'est un dossier.
  pt: É uma pasta.
too_large:
  en: |
    It holds more than {with_commas(signif(megabytes, 2))} MB, which is beyond {.fn naomi_limits}.
    i Check that it is the right file, and remove any rows that the model does not need.
  fr: |
    Il contient plus de {with_commas(signif(megabytes, 2))} Mo, ce qui dépasse {.fn naomi_limits}.
    i Vérifiez que c'est le bon fichier, et retirez les lignes inutiles au modèle.
  pt: |
    Contém mais de {with_commas(signif(megabytes, 2))} MB, o que excede {.fn naomi_limits}.
    i Verifique se é o ficheiro certo, e retire as linhas de que o modelo não precisa.
too_many_cells:
  en: |
    It has more than {with_commas(most)} cells, counting the blank ones.
    i Remove its blank rows and columns, and any rows that the model does not need.
  fr: |
    Il a plus de {with_commas(most)} cellules, en comptant les vides.
    i Retirez ses lignes et colonnes vides, et les lignes inutiles au modèle.
  pt: |
    Tem mais de {with_commas(most)} células, contando as vazias.
    i Retire as linhas e colunas vazias, e as linhas de que o modelo não precisa.
damaged:
  en: |
    It is damaged, or was cut short.
    i Get or compress it again.
  fr: |
    Il est endommagé, ou a été tronqué.
    i Obtenez-le ou compressez-le de nouveau.
  pt: |
    Está danificado, ou foi cortado.
    i Obtenha-o ou comprima-o de novo.
not_one_member:
  en: |
    It is a zip of {count} files.
    i Unzip it, and give the one table.
  fr: |
    C'est un zip de {count} fichiers.
    i Décompressez-le, et donnez le seul tableau voulu.
  pt: |
    É um zip de {count} ficheiros.
    i Descomprima-o, e indique só a tabela.
not_one_map:
  en: |
    It is a zip of {count} maps in GeoJSON, shapefiles or GeoPackages.
    i Unzip it, and give the one map.
  fr: |
    C'est un zip de {count} cartes en GeoJSON, shapefile ou GeoPackage.
    i Décompressez-le, et donnez la seule carte voulue.
  pt: |
    É um zip de {count} mapas em GeoJSON, shapefile ou GeoPackage.
    i Descomprima-o, e indique só o mapa.
many_sheets:
  en: |
    It has more than {most} sheets.
    i Copy the table to a workbook of its own.
  fr: |
    Il a plus de {most} feuilles.
    i Copiez le tableau dans un classeur à part.
  pt: |
    Tem mais de {most} folhas.
    i Copie a tabela para um livro à parte.
stray_cells:
  en: |
    Its sheet is nearly empty, but reaches out to {far}.
    i Delete what lies outside the table, or copy the table to a new workbook.
  fr: |
    Sa feuille est presque vide, mais s'étend jusqu'à {far}.
    i Supprimez ce qui est hors du tableau, ou copiez le tableau dans un nouveau classeur.
  pt: |
    A sua folha está quase vazia, mas vai até {far}.
    i Apague o que está fora da tabela, ou copie a tabela para um novo livro.
valueless_cells:
  en: |
    These cells have an error, or a formula with no stored value: {listing(faults)}.
    i Open it in a spreadsheet, correct any errors, and save it again.
  fr: |
    Ces cellules ont une erreur, ou une formule sans valeur enregistrée : {listing(faults)}.
    i Ouvrez-le dans un tableur, corrigez les erreurs, et enregistrez-le de nouveau.
  pt: |
    Estas células têm um erro, ou uma fórmula sem valor guardado: {listing(faults)}.
    i Abra-o numa folha de cálculo, corrija os erros, e guarde-o de novo.
tangled_yaml:
  en: |
    It is too long or deeply nested for a list of options, or repeats parts of itself by many
      aliases.
    i Write each option out plainly.
  fr: |
    Il est trop long ou trop imbriqué pour une liste d'options, ou se répète par de nombreux alias.
    i Écrivez chaque option en clair.
  pt: |
    É demasiado longo ou aninhado para uma lista de opções, ou repete-se com muitos aliases.
    i Escreva cada opção por extenso.
unknown_encoding:
  en: |
    It is not text in a known encoding.
    i Save it as CSV in UTF-8.
  fr: |
    Ce n'est pas du texte dans un encodage connu.
    i Enregistrez-le en CSV UTF-8.
  pt: |
    Não é texto numa codificação conhecida.
    i Guarde-o como CSV em UTF-8.
mixed_encodings:
  en: |
    It is in UTF-8, but line {line} is not.
    i Retype that line's accents.
  fr: |
    Il est en UTF-8, mais pas sa ligne {line}.
    i Retapez les accents de cette ligne.
  pt: |
    Está em UTF-8, mas a linha {line} não.
    i Volte a escrever os acentos dessa linha.
no_header:
  en: |
    It has no header row.
    i Its columns should be among {.field {expected}}.
  fr: |
    Il n'a pas de ligne d'en-tête.
    i Ses colonnes doivent être parmi {listing(expected, 30)}.
  pt: |
    Não tem linha de cabeçalho.
    i As suas colunas devem estar entre {listing(expected, 30)}.
several_sheets:
  en: |
    Several of its sheets have these columns.
    i Keep only one of them.
  fr: |
    Plusieurs de ses feuilles ont ces colonnes.
    i N'en gardez qu'une.
  pt: |
    Várias das suas folhas têm estas colunas.
    i Mantenha só uma.
repeated_columns:
  en: It has more than one column {.field {repeated}}.
  fr: Il a plus d'une colonne {listing(repeated)}.
  pt: Tem mais de uma coluna {listing(repeated)}.
lacks_columns:
  en: |
    It lacks {length(absent)} required column{?s}: {.field {absent}}.
  fr: |
    Il lui manque des colonnes obligatoires : {listing(absent)}.
  pt: |
    Faltam-lhe colunas obrigatórias: {listing(absent)}.
see_readers:
  en: See {.code help("readers")} for the columns of each table.
  fr: Voir {.code help("readers")} pour les colonnes de chaque tableau.
  pt: Veja {.code help("readers")} para as colunas de cada tabela.
open_quote:
  en: Line {line} opens a quotation mark that is not closed in its cell.
  fr: La ligne {line} ouvre un guillemet qui n'est pas fermé dans sa cellule.
  pt: A linha {line} abre aspas que não são fechadas na sua célula.
wrong_width:
  en: |
    The row on line {line} has {found} cell{?s}, not {width}.
    i Give every row a cell for each column, and put quotes around text with a delimiter in it.
  fr: |
    À la ligne {line}, le nombre de cellules est {found}, et non {width}.
    i Donnez à chaque ligne une cellule par colonne, et mettez entre guillemets le texte qui
      contient un séparateur.
  pt: |
    Na linha {line}, o número de células é {found}, e não {width}.
    i Dê a cada linha uma célula por coluna, e ponha entre aspas o texto que contém um separador.
cell:
  en: |
    "{text}" ({column}, line {line})
  fr: |
    "{text}" ({column}, ligne {line})
  pt: |
    "{text}" ({column}, linha {line})
two_marks:
  en: |
    Its numbers are ambiguous: {first} and {second} disagree.
    i Write every number with the same decimal mark.
  fr: |
    Ses nombres sont ambigus : {first} et {second} se contredisent.
    i Écrivez tous les nombres avec le même séparateur décimal.
  pt: |
    Os seus números são ambíguos: {first} e {second} contradizem-se.
    i Escreva todos os números com o mesmo separador decimal.
ambiguous_mark:
  en: |
    {cell} is ambiguous: its mark could part thousands or decimals.
    i Save the file without thousands separators. Outside a run, {.arg decimal_mark} settles it too.
  fr: |
    {cell} est ambigu : son signe peut séparer les milliers ou les décimales.
    i Enregistrez le fichier sans séparateur de milliers.
  pt: |
    {cell} é ambíguo: o seu sinal pode separar milhares ou decimais.
    i Guarde o ficheiro sem separador de milhares.
ambiguous_counts:
  en: |
    Its {.field {name}} is ambiguous: {listing(counts, 3)} could have decimals, or be thousands.
    i Write whole numbers, without separators. Outside a run, {.arg decimal_mark} settles it too.
  fr: |
    Sa colonne {.field {name}} est ambiguë : {listing(counts, 3)} peut avoir des décimales, ou des
      milliers.
    i Écrivez des nombres entiers, sans séparateur.
  pt: |
    A sua coluna {.field {name}} é ambígua: {listing(counts, 3)} pode ter decimais, ou milhares.
    i Escreva números inteiros, sem separadores.
not_a_number:
  en: |
    On line {line}, {.field {name}} is {.val {text}}, not {wanted}.
    i Correct it, or leave the cell empty if it is unknown.
  fr: |
    À la ligne {line}, {.field {name}} vaut {.val {text}}, et non {wanted}.
    i Corrigez la valeur, ou laissez la cellule vide si elle est inconnue.
  pt: |
    Na linha {line}, {.field {name}} é {.val {text}}, e não {wanted}.
    i Corrija o valor, ou deixe a célula vazia se for desconhecido.
clashing_dates:
  en: |
    {.field year} and {.field calendar_quarter} differ in rows {listing(rows)}.
  fr: |
    {.field year} et {.field calendar_quarter} diffèrent aux lignes {listing(rows)}.
  pt: |
    {.field year} e {.field calendar_quarter} diferem nas linhas {listing(rows)}.
not_geojson:
  en: |
    It is not valid GeoJSON, nor another format that {.pkg sf} reads.
    i Export it again from your mapping program.
    i {.pkg sf} says: {cause}
  fr: |
    Ce n'est pas du GeoJSON valide, ni un autre format que lit {.pkg sf}.
    i Exportez-le de nouveau depuis votre logiciel de cartographie.
    i {.pkg sf} dit : {cause}
  pt: |
    Não é GeoJSON válido, nem outro formato que o {.pkg sf} leia.
    i Exporte-o de novo do seu programa de mapas.
    i O {.pkg sf} diz: {cause}
no_geometry:
  en: |
    It has no boundaries.
    i Give the areas as GeoJSON or a GeoPackage.
  fr: |
    Il n'a pas de limites de zones.
    i Donnez les zones en GeoJSON ou en GeoPackage.
  pt: |
    Não tem limites de áreas.
    i Indique as áreas em GeoJSON ou GeoPackage.
not_yaml:
  en: |
    It is not valid YAML. {cause}
    i Indent with spaces, not tabs, and retype any spaces that were pasted from a web page.
  fr: |
    Ce n'est pas du YAML valide. {cause}
    i Indentez avec des espaces, sans tabulation, et retapez les espaces collés depuis une page web.
  pt: |
    Não é YAML válido. {cause}
    i Indente com espaços, sem tabulações, e volte a escrever os espaços colados de uma página web.
not_stored_output:
  en: It is not an .rds, .qs2 or .duckdb file.
  fr: Ce n'est pas un fichier .rds, .qs2 ou .duckdb.
  pt: Não é um ficheiro .rds, .qs2 ou .duckdb.
encoding:
  en: |
    {.file {file}} is not UTF-8, so it is read as Windows-1252.
  fr: |
    {.file {file}} n'est pas en UTF-8 : il est lu en Windows-1252.
  pt: |
    {.file {file}} não está em UTF-8, pelo que é lido como Windows-1252.

# Spectrum.

skip_shiny90:
  en: |
    {.code extract_shiny90 = FALSE} reads the rest of it. In a run, turn {.field output_aware_plhiv}
      off.
  fr: Pour lire le reste, désactivez {.field output_aware_plhiv}.
  pt: Para ler o resto, desative {.field output_aware_plhiv}.
same_region:
  class: file
  en: "{.file {labels}} have the same Spectrum region code, {code}."
  fr: |
    Ces fichiers ont le même code de région Spectrum, {code} : {listing(labels)}.
  pt: |
    Estes ficheiros têm o mesmo código de região do Spectrum, {code}: {listing(labels)}.
spectrum:
  pages: [model_options, model_fit]
  en: "{.file {label}}: {text}."
  fr: "Au sujet de {.file {label}} (en anglais) : {text}."
  pt: "Sobre {.file {label}} (em inglês): {text}."
shiny90:
  en: |
    {.file {lacking}} {?has/have} no Shiny90 file, so {.field unaware} has no pattern by age.
  fr: Sans fichier Shiny90, {.field unaware} n'a pas de profil par âge dans {listing(lacking)}.
  pt: Sem ficheiro Shiny90, {.field unaware} não tem padrão por idade em {listing(lacking)}.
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
  fr: |
    Les zones du modèle ont une région Spectrum absente du fichier Spectrum : {listing(unknown)}.
    i Ses régions sont {listing(known)}.
    i Corrigez {.field spectrum_region_code} dans les zones.
  pt: |
    As áreas do modelo têm uma região que falta no ficheiro do Spectrum: {listing(unknown)}.
    i As suas regiões são {listing(known)}.
    i Corrija {.field spectrum_region_code} nas áreas.
lacking_spectrum:
  class: data
  en: |
    The Spectrum table lacks one of {.field {counts}} for some regions, years, sexes and ages.
    x {listing(cells, 5)}.
  fr: |
    Il manque à Spectrum l'un de {listing(counts)} pour des régions, années, sexes et âges.
    x {listing(cells, 5)}.
  pt: |
    Falta ao Spectrum um de {listing(counts)} para algumas regiões, anos, sexos e idades.
    x {listing(cells, 5)}.
beyond_spectrum:
  class: data
  en: |
    {quarters} {?is/are} beyond the Spectrum years.
    i They run from {years[[1]]} to the middle of {years[[2]]}.
    i Extend Spectrum, or change {.arg {paste0('calendar_quarter', times)}}: in a run,
      {.field {paste0('calendar_quarter_t', times)}}.
  fr: |
    Hors des années de Spectrum : {listing(quarters)}.
    i Elles vont de {years[[1]]} au milieu de {years[[2]]}.
    i Prolongez Spectrum, ou changez {listing(paste0('calendar_quarter_t', times))}.
  pt: |
    Fora dos anos do Spectrum: {listing(quarters)}.
    i Vão de {years[[1]]} a meados de {years[[2]]}.
    i Prolongue o Spectrum, ou altere {listing(paste0('calendar_quarter_t', times))}.

# Rows of any table.

absent_columns:
  class: data
  en: "{.arg {name}} lacks {length(absent)} column{?s}: {.field {absent}}."
  fr: |
    Il manque des colonnes à {.arg {name}} : {listing(absent)}.
  pt: |
    Faltam colunas a {.arg {name}}: {listing(absent)}.
not_numbers:
  class: data
  en: |
    Column {.field {column}} of {.arg {name}} must hold finite numbers.
    x It does not in rows {listing(rows)}, the first of which is {.val {text}}.
  fr: |
    La colonne {.field {column}} de {.arg {name}} doit contenir des nombres finis.
    x Ce n'est pas le cas aux lignes {listing(rows)}, dont la première vaut {.val {text}}.
  pt: |
    A coluna {.field {column}} de {.arg {name}} deve conter números finitos.
    x Não é o caso nas linhas {listing(rows)}, a primeira das quais é {.val {text}}.
nested_column:
  class: data
  en: Column {.field {column}} of {.arg {name}} must be plain numbers or text, not a list or a matrix.
  fr: |
    La colonne {.field {column}} de {.arg {name}} doit contenir de simples nombres ou textes, et non
      une liste ou une matrice.
  pt: |
    A coluna {.field {column}} de {.arg {name}} deve conter números ou textos simples, e não uma
      lista ou matriz.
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
  fr: |
    Le tableau ({tr(title)}) a une valeur inconnue de {.field {column}} : {listing(codes, 20)}.
    x Aux lignes {listing(rows)}.
    i {advice}
  pt: |
    A tabela ({tr(title)}) tem um valor desconhecido de {.field {column}}: {listing(codes, 20)}.
    x Nas linhas {listing(rows)}.
    i {advice}
wrong_rows:
  class: data
  en: |
    {problem}
    x {row_lines('Row', rows, cells)}
    i {advice}
  fr: |
    {problem}
    x {row_lines('Ligne', rows, cells)}
    i {advice}
  pt: |
    {problem}
    x {row_lines('Linha', rows, cells)}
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

correct_one:
  en: Correct one of the two.
  fr: Corrigez l'un des deux.
  pt: Corrija um dos dois.
correct_parents:
  en: Correct parent_area_id, so that these areas lead up to the top one.
  fr: Corrigez parent_area_id, pour que ces zones remontent à la zone du sommet.
  pt: Corrija parent_area_id, para que estas áreas subam até à área de topo.
correct_rows:
  en: Correct or blank these rows.
  fr: Corrigez ou videz ces lignes.
  pt: Corrija ou esvazie estas linhas.
give_ages: Give each person's age in years.
give_area_ids:
  en: Give each area an id.
  fr: Donnez un identifiant à chaque zone.
  pt: Dê um identificador a cada área.
give_outcomes: Use 0 or 1, and NA where it was not measured.
give_parents:
  en: Every parent must be an area too. Leave it blank for the top area.
  fr: Chaque parent doit aussi être une zone. Laissez-le vide pour la zone du sommet.
  pt: Cada área-mãe também deve ser uma área. Deixe-a vazia para a área de topo.
give_surveys: Give each person a survey.
give_weights: Give each person a weight of 0 or more.
give_years:
  en: Give every row a year.
  fr: Donnez une année à chaque ligne.
  pt: Dê um ano a cada linha.
keep_one_row:
  en: Keep one row for each, or add them together.
  fr: Gardez une ligne pour chacun, ou additionnez-les.
  pt: Mantenha uma linha para cada um, ou some-as.
lower_counts:
  en: Lower those counts.
  fr: Réduisez ces effectifs.
  pt: Reduza essas contagens.
number_levels:
  en: Number the levels from 0 at the top.
  fr: Numérotez les niveaux à partir de 0 au sommet.
  pt: Numere os níveis a partir de 0 no topo.
report_once:
  en: Report each area, sex and age once, and not also as part of a larger one.
  fr: |
    Déclarez chaque zone, sexe et âge une fois, sans les inclure aussi dans un ensemble plus large.
  pt: Declare cada área, sexo e idade uma vez, sem os incluir também num conjunto maior.
use_four_quarters:
  en: Use 1 to 4.
  fr: Utilisez 1 à 4.
  pt: Use 1 a 4.
use_known_ages:
  en: Use {listing(known_ages, 33)}.
  fr: Utilisez {listing(known_ages, 33)}.
  pt: Use {listing(known_ages, 33)}.
use_known_areas:
  en: Every area must be in the file of boundaries.
  fr: Chaque zone doit figurer dans le fichier des limites.
  pt: Cada área deve constar do ficheiro de limites.
use_known_sexes:
  en: Use female, male or both.
  fr: Utilisez female, male ou both.
  pt: Use female, male ou both.
use_single_ages:
  en: Use single ages, 0 to 80.
  fr: Utilisez les âges simples, de 0 à 80.
  pt: Use idades simples, de 0 a 80.
use_two_sexes:
  en: Use female or male.
  fr: Utilisez female ou male.
  pt: Use female ou male.
write_quarters:
  en: Write quarters as CY2016Q1.
  fr: Écrivez les trimestres comme CY2016Q1.
  pt: Escreva os trimestres como CY2016Q1.

# Areas and the population.

area_cycle:
  en: The area hierarchy has a cycle.
  fr: La hiérarchie des zones contient une boucle.
  pt: A hierarquia das áreas tem um ciclo.
misplaced_areas:
  en: Some areas have no level below their parent's.
  fr: Des zones n'ont pas un niveau inférieur à celui de leur parent.
  pt: Algumas áreas não têm um nível abaixo do da área-mãe.
unknown_scope:
  class: data
  en: "{.arg scope} has an unknown area: {listing(unknown)}."
  fr: |
    Le périmètre a une zone inconnue : {listing(unknown)}.
  pt: |
    O âmbito tem uma área desconhecida: {listing(unknown)}.
empty_scope:
  class: data
  en: |
    {listing(scope)} has no areas at level {level}.
    i The levels are {listing(levels)}.
  fr: |
    {listing(scope)} n'a pas de zone au niveau {level}.
    i Les niveaux sont {listing(levels)}.
  pt: |
    {listing(scope)} não tem áreas no nível {level}.
    i Os níveis são {listing(levels)}.
no_polygon:
  class: data
  en: "These model areas have no polygon for a boundary: {listing(ids)}."
  fr: |
    Ces zones du modèle n'ont pas de polygone pour limite : {listing(ids)}.
  pt: |
    Estas áreas do modelo não têm um polígono como limite: {listing(ids)}.
improper_precision:
  class: argument
  en: "{.arg Q} is not a precision that the constraints {.arg A} make proper."
graph_order: |
  The graph of neighbours is out of order for {n_displaced} of {total} districts.
  i That is how {.pkg naomi} has it, and it smooths districts toward the wrong neighbours.
  i {.code align_graph = TRUE} corrects it, and {.code FALSE} keeps it without this warning.
graph_pieces:
  en: |
    The map has {count} separate pieces, and {.pkg naomi} gives their levels no prior.
    i The posterior is then improper, and a fit may not converge.
    i {.code align_graph = TRUE} corrects it, and {.code FALSE} keeps it without this warning.
  fr: |
    La carte a {count} morceaux séparés, et {.pkg naomi} ne donne pas d'a priori à leurs niveaux.
    i La loi a posteriori est alors impropre, et l'ajustement peut ne pas converger.
    i {.code align_graph = TRUE} corrige cela.
  pt: |
    O mapa tem {count} partes separadas, e o {.pkg naomi} não dá uma distribuição a priori aos seus
      níveis.
    i A distribuição a posteriori é então imprópria, e o ajuste pode não convergir.
    i {.code align_graph = TRUE} corrige isso.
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
  fr: |
    Le tableau de population n'a pas de groupes quinquennaux pour ces zones du modèle :
      {listing(absent)}.
    i Le modèle est au niveau {listing(level)}, et le tableau a des zones de niveau
      {listing(levels)}, comme {listing(ids, 3)}.
    i Donnez la population au niveau du modèle, ou changez {.field area_level}.
  pt: |
    A tabela de população não tem grupos quinquenais para estas áreas do modelo: {listing(absent)}.
    i O modelo está no nível {listing(level)}, e a tabela tem áreas do nível {listing(levels)}, como
      {listing(ids, 3)}.
    i Indique a população ao nível do modelo, ou altere {.field area_level}.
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
population_held:
  en: |
    As in {.pkg naomi}, the nearest date's count is used, as if they did not grow. {.fn naomi_run}
      gives them the growth of the other districts.
  fr: |
    Comme dans {.pkg naomi}, l'effectif de la date la plus proche est utilisé, sans croissance. {.fn
      naomi_run} leur donne la croissance des autres districts.
  pt: |
    Como no {.pkg naomi}, usa-se a contagem da data mais próxima, sem crescimento. {.fn naomi_run}
      dá-lhes o crescimento dos outros distritos.
population_projected:
  en: They are taken from the nearest date, by the growth of the other districts.
  fr: Elle est déduite de la date la plus proche, selon la croissance des autres districts.
  pt: É deduzida da data mais próxima, segundo o crescimento dos outros distritos.
interpolated_population:
  class: blank_population
  en: "A blank or absent population is interpolated between its dates: {listing(cells)}."
  fr: |
    Une population vide ou absente est interpolée entre ses dates : {listing(cells)}.
  pt: |
    Uma população vazia ou ausente é interpolada entre as suas datas: {listing(cells)}.
lacking_strata:
  class: data
  en: |
    The population table lacks some strata: {listing(strata, 5)}.
    i Every model area needs both sexes and all 17 five-year age groups.
  fr: |
    Il manque des strates au tableau de population : {listing(strata, 5)}.
    i Chaque zone du modèle doit avoir les deux sexes et les 17 groupes quinquennaux.
  pt: |
    Faltam estratos à tabela de população: {listing(strata, 5)}.
    i Cada área do modelo precisa de ambos os sexos e dos 17 grupos quinquenais.
large_calibration:
  class: calibration
  en: |
    Calibration to Spectrum multiplies the population by {signif(scale, 3)}.
    i If the model covers only part of Spectrum's area, use
      {.code spectrum_population_calibration = "none"}.
  fr: |
    Le calage sur Spectrum multiplie la population par {format_numbers(scale)}.
    i Si le modèle ne couvre qu'une partie de la zone de Spectrum, utilisez {.code
      spectrum_population_calibration = "none"}.
  pt: |
    A calibração ao Spectrum multiplica a população por {format_numbers(scale)}.
    i Se o modelo cobre só parte da área do Spectrum, use {.code spectrum_population_calibration =
      "none"}.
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
  fr: Il faut au moins une enquête de prévalence.
  pt: É preciso pelo menos um inquérito de prevalência.
coverage_and_suppression:
  class: argument
  en: |
    {listing(both)} cannot give both ART coverage and viral suppression.
    i They come from the same people. Drop it from one of the two.
  fr: |
    {listing(both)} ne peut pas donner à la fois la couverture TARV et la suppression virale.
    i Elles viennent des mêmes personnes. Retirez l'une des deux.
  pt: |
    {listing(both)} não pode dar tanto a cobertura de TARV como a supressão viral.
    i Vêm das mesmas pessoas. Retire uma das duas.
impossible_estimate:
  en: The survey table has an estimate below 0 or above 1.
  fr: La table des enquêtes a une estimation inférieure à 0 ou supérieure à 1.
  pt: A tabela dos inquéritos tem uma estimativa abaixo de 0 ou acima de 1.
blank_estimates:
  class: left_out
  en: Left out {count} {title} {cli::qty(count)}row{?s} without an estimate or a sample size.
  fr: |
    Lignes écartées faute d'estimation ou de taille d'échantillon ({tr(title)}) : {count}.
  pt: |
    Linhas excluídas por falta de estimativa ou de tamanho da amostra ({tr(title)}): {count}.
lacking_surveys:
  class: data
  en: |
    The survey table lacks rows for the model's strata.
    x {gaps}
  fr: |
    Le tableau des enquêtes n'a pas de lignes pour les strates du modèle.
    x {gaps}
  pt: |
    A tabela de inquéritos não tem linhas para os estratos do modelo.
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
    Certaines zones n'ont pas d'effectifs sous TARV pour {quarter}, contrairement aux autres : elles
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
    Certaines zones n'ont pas d'effectifs sous TARV pour {quarter}, contrairement aux autres : ils
      sont interpolés.
    x {listing(areas)}.
    i Pour en écarter une, donnez-lui une ligne à effectif vide.
  pt: |
    Algumas áreas não têm contagens de TARV para {quarter}, ao contrário de outras, e são interpoladas.
    x {listing(areas)}.
    i Para excluir uma, dê-lhe uma linha com a contagem em branco.
clashing_art_dates:
  en: The ART table has rows whose year and calendar_quarter differ.
  fr: Le tableau TARV a des lignes dont year et calendar_quarter diffèrent.
  pt: A tabela de TARV tem linhas em que year e calendar_quarter diferem.
clashing_quarters:
  class: data
  en: In {.arg art}, the year and the quarter differ in rows {listing(rows)}.
  fr: Dans le tableau TARV, l'année et le trimestre diffèrent aux lignes {listing(rows)}.
  pt: Na tabela de TARV, o ano e o trimestre diferem nas linhas {listing(rows)}.
undated_anc:
  en: The ANC table has rows without a year.
  fr: La table des CPN a des lignes sans année.
  pt: A tabela das CPN tem linhas sem ano.
excess_anc_art:
  en: The ANC table has more clients already on ART (anc_already_art) than are HIV positive.
  fr: La table des CPN a plus de femmes déjà sous TARV (anc_already_art) que de séropositives.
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
  fr: |
    Lignes écartées faute d'effectif ({tr(title)}) : {count}.
  pt: |
    Linhas excluídas por falta de contagem ({tr(title)}): {count}.
zeroed_rows:
  class: left_out
  en: A missing count is taken as 0 in {count} summed {title} row(s).
  fr: |
    Lignes additionnées où un effectif manquant est pris pour 0 ({tr(title)}) : {count}.
  pt: |
    Linhas somadas em que uma contagem em falta é tomada como 0 ({tr(title)}): {count}.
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
  fr: effectifs sous TARV de {quarter}
  pt: contagens de TARV de {quarter}
no_art_by_sex:
  class: data
  en: |
    {.arg alpha_xst_term} needs ART counts by sex.
    i Set it to FALSE, or report women and men apart.
  fr: |
    {.arg alpha_xst_term} demande des effectifs TARV par sexe.
    i Désactivez-le, ou déclarez les femmes et les hommes à part.
  pt: |
    {.arg alpha_xst_term} precisa de contagens de TARV por sexo.
    i Desative-o, ou declare mulheres e homens em separado.
no_art:
  en: |
    There are no survey or programme data on ART, so the level of coverage is not identified.
    i To take it from Spectrum, set {.arg pin_art_coverage}: in a run, or in {.fn prepare_tmb_inputs}.
  fr: |
    Sans données d'enquête ni de programme sur le TARV, le niveau de la couverture est indéterminé.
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
    Les effectifs ajustés et les facteurs propres au fichier du TARV ne sont pas utilisés.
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
  fr: |
    {.field art_adjustment_factor} et {.field art_current_adjusted} se contredisent dans le tableau
      TARV.
    x Lignes {listing(rows)}.
    i Tous les facteurs sont tirés des effectifs.
  pt: |
    {.field art_adjustment_factor} e {.field art_current_adjusted} contradizem-se na tabela de TARV.
    x Linhas {listing(rows)}.
    i Todos os fatores são tirados das contagens.
unmet_adjustments:
  class: adjustment
  pages: review_inputs
  en: |
    The adjusted ART counts do not add up to Spectrum's.
    i {outcome}
  fr: |
    La somme des effectifs TARV ajustés n'est pas celle de Spectrum.
    i {outcome}
  pt: |
    A soma das contagens de TARV ajustadas não é a do Spectrum.
    i {outcome}
factors_replaced:
  en: Their factors are replaced by ones that do.
  fr: Leurs facteurs sont remplacés par d'autres qui y parviennent.
  pt: Os seus fatores são substituídos por outros que a atingem.
factors_added:
  en: Rows without a factor get one that makes up the rest.
  fr: Les lignes sans facteur en reçoivent un qui comble le reste.
  pt: As linhas sem fator recebem um que completa o resto.
excess_adjustments:
  en: The ART table's own adjusted counts exceed Spectrum's total, which leaves none for others.
  fr: |
    Les effectifs ajustés du tableau TARV dépassent le total de Spectrum, ce qui ne laisse rien aux
      autres.
  pt: |
    As contagens ajustadas da tabela de TARV excedem o total do Spectrum, o que nada deixa para as
      outras.

# A run's files and options.

run:
  en: |
    The run has {length(faults)} fault{?s} in its files and options.
    x {as.character(faults)}
  fr: |
    Erreurs dans les fichiers et les options : {length(faults)}.
    x {as.character(faults)}
  pt: |
    Erros nos ficheiros e nas opções: {length(faults)}.
    x {as.character(faults)}
wrong_sections:
  en: |
    Its sections must be {.field {sections}}.
    i {found}
    i {.fn simulate_country} writes an example.
  fr: |
    Ses sections doivent être {listing(sections)}.
    i {found}
    i {.fn simulate_country} écrit un exemple.
  pt: |
    As suas secções devem ser {listing(sections)}.
    i {found}
    i {.fn simulate_country} escreve um exemplo.
not_a_run:
  en: It lacks {.file {absent}}, so it is not from a whole run.
  fr: |
    Il lui manque {listing(absent)} : il ne vient pas d'une exécution complète.
  pt: Falta-lhe {listing(absent)}, pelo que não vem de uma execução completa.
unknown_roles:
  en: |
    There is no kind of file {.field {unknown}}: they are {.field {known}}.
  fr: |
    Il n'existe pas de fichier de type {listing(unknown)} : les types sont {listing(known)}.
  pt: |
    Não existe ficheiro do tipo {listing(unknown)}: os tipos são {listing(known)}.
missing_file:
  en: The file {.field {role}} must be given.
  fr: Il faut donner le fichier {.field {role}}.
  pt: É preciso indicar o ficheiro {.field {role}}.
missing_option:
  en: The option {.field {name}} must be given.
  fr: Il faut donner l'option {.field {name}}.
  pt: É preciso indicar a opção {.field {name}}.
repeated_option:
  en: The option {.field {name}} is given twice.
  fr: L'option {.field {name}} est donnée deux fois.
  pt: A opção {.field {name}} é indicada duas vezes.
unordered_times:
  en: |
    {.field calendar_quarter_t{time + 1}}, {quarters[[time + 1]]}, must be after {.field
      calendar_quarter_t{time}}, {quarters[[time]]}.
  fr: |
    {.field calendar_quarter_t{time + 1}}, {quarters[[time + 1]]}, doit être après {.field
      calendar_quarter_t{time}}, {quarters[[time]]}.
  pt: |
    {.field calendar_quarter_t{time + 1}}, {quarters[[time + 1]]}, deve ser depois de {.field
      calendar_quarter_t{time}}, {quarters[[time]]}.
no_art_file:
  en: |
    {.field {names}} {?is/are} true, but there is no ART file.
  fr: Il n'y a pas de fichier TARV pour {listing(names)}.
  pt: Não há ficheiro de TARV para {listing(names)}.
attendance_without_art:
  en: |
    {.field artattend} needs {.field include_art_t1} or {.field include_art_t2}.
  fr: |
    {.field artattend} demande {.field include_art_t1} ou {.field include_art_t2}.
  pt: |
    {.field artattend} precisa de {.field include_art_t1} ou {.field include_art_t2}.
change_without_art:
  en: |
    {.field artattend_t2} needs both {.field include_art_t1} and {.field include_art_t2}.
  fr: |
    {.field artattend_t2} demande à la fois {.field include_art_t1} et {.field include_art_t2}.
  pt: |
    {.field artattend_t2} precisa de {.field include_art_t1} e de {.field include_art_t2}.
unlisted:
  en: |
    {.field {name}} is {listing(unknown)}, which {what} lacks. {held}
  fr: |
    {.field {name}} vaut {listing(unknown)}, que {what} n'a pas. {held}
  pt: |
    {.field {name}} é {listing(unknown)}, que {what} não tem. {held}
it_has:
  en: It has {listing(known, 20)}.
  fr: Il contient {listing(known, 20)}.
  pt: Contém {listing(known, 20)}.
it_has_none:
  en: There is none.
  fr: Il n'y en a pas.
  pt: Não há nenhum.
the_anc_file:
  en: the ANC file
  fr: le fichier CPN
  pt: o ficheiro de CPN
the_area_file:
  en: the file of areas
  fr: le fichier des zones
  pt: o ficheiro das áreas
the_survey_file:
  en: the survey file
  fr: le fichier des enquêtes
  pt: o ficheiro dos inquéritos
level_zero:
  en: |
    {.field area_level} cannot be 0: the model needs areas below the country.
  fr: |
    {.field area_level} ne peut pas être 0 : le modèle a besoin de zones à l'intérieur du pays.
  pt: |
    {.field area_level} não pode ser 0: o modelo precisa de áreas dentro do país.
needs_shiny90:
  en: |
    {.field output_aware_plhiv} needs a Shiny90 file in {.file {lacking}}.
  fr: |
    {.field output_aware_plhiv} demande un fichier Shiny90 dans {listing(lacking)}.
  pt: |
    {.field output_aware_plhiv} precisa de um ficheiro Shiny90 em {listing(lacking)}.
no_region_codes:
  en: No area has a {.field spectrum_region_code}.
  fr: Aucune zone n'a de {.field spectrum_region_code}.
  pt: Nenhuma área tem {.field spectrum_region_code}.
unknown_region_codes:
  en: |
    The areas have the Spectrum region codes {listing(unknown)}, which no PJNZ has. They have
      {listing(known)}.
  fr: |
    Les zones ont les codes de région Spectrum {listing(unknown)}, qu'aucun PJNZ n'a. Ils ont
      {listing(known)}.
  pt: |
    As áreas têm os códigos de região do Spectrum {listing(unknown)}, que nenhum PJNZ tem. Eles têm
      {listing(known)}.
unrecorded_method:
  en: |
    This zip does not record its method, so the default is used.
    i For the numbers of {.pkg naomi}, give {.code method = "eb", align_graph = FALSE}.
  fr: |
    Ce zip n'indique pas sa méthode : la méthode par défaut est utilisée.
    i Pour les chiffres de {.pkg naomi}, donnez {.code method = "eb", align_graph = FALSE}.
  pt: |
    Este zip não regista o seu método, pelo que se usa o predefinido.
    i Para os números do {.pkg naomi}, indique {.code method = "eb", align_graph = FALSE}.
clashing_options:
  class: option
  pages: model_options
  en: |
    The two lists of options disagree on {.field {clashing}}.
    i The run uses {.val {used}}.
  fr: |
    Les deux listes d'options se contredisent sur {listing(clashing)}.
    i L'exécution utilise {listing(used)}.
  pt: |
    As duas listas de opções contradizem-se em {listing(clashing)}.
    i A execução usa {listing(used)}.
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
    {.field artattend} est désactivé : chacun est supposé recevoir son TARV dans son district.
    i Activez-le, sauf si peu de personnes changent de district pour leur TARV.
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
  fr: |
    Un lien à ajouter ou à retirer aboutit à une zone qui n'est pas du niveau du modèle :
      {listing(unknown)}.
    i Donnez deux identifiants du fichier des zones.
  pt: |
    Uma ligação a acrescentar ou retirar acaba numa área que não é do nível do modelo:
      {listing(unknown)}.
    i Indique dois identificadores do ficheiro das áreas.
links_are_options:
  class: argument
  en: |
    The areas have links from {.fn mend_neighbours}, which a run could not record.
    i Give them in the options {.field add_links} and {.field remove_links}.
  fr: |
    Les zones ont des liens venant de {.fn mend_neighbours}, qu'une exécution ne pourrait pas
      consigner.
    i Donnez-les dans les options {.field add_links} et {.field remove_links}.
  pt: |
    As áreas têm ligações de {.fn mend_neighbours}, que uma execução não poderia registar.
    i Indique-as nas opções {.field add_links} e {.field remove_links}.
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
  fr: |
    Cette exécution a pris {listing(roles)} en mémoire : son zip ne nomme pas ce fichier.
    i Donnez toutes les entrées dans {.arg data}, et le zip dans {.arg options}.
  pt: |
    Essa execução tirou {listing(roles)} da memória, pelo que o seu zip não nomeia esse ficheiro.
    i Indique todas as entradas em {.arg data}, e o zip em {.arg options}.
no_areas:
  class: data
  en: |
    The map has no areas.
    i Give one row for the country, and one for each area within it.
  fr: |
    La carte n'a pas de zones.
    i Donnez une ligne pour le pays, et une pour chacune de ses zones.
  pt: |
    O mapa não tem áreas.
    i Indique uma linha para o país, e uma para cada uma das suas áreas.
repeated_population:
  class: data
  en: |
    The population has more than one count for an area, source, quarter, sex and age.
    i Keep one of each in rows {listing(rows)}.
