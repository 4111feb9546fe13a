# Files, plots and the report.

no_folder:
  class: file
  en: There is no folder {.file {folder}}.
  fr: Le dossier {.file {folder}} n'existe pas.
  pt: A pasta {.file {folder}} não existe.
file_exists:
  class: file
  en: |
    {.file {path}} already exists.
    i Choose another path, or set {.code overwrite = TRUE}.
  fr: |
    {.file {path}} existe déjà.
    i Choisissez un autre chemin, ou donnez {.code overwrite = TRUE}.
  pt: |
    {.file {path}} já existe.
    i Escolha outro caminho, ou indique {.code overwrite = TRUE}.
taken_by_folder:
  class: file
  en: |
    {.file {path}} already exists, and is not an ordinary file.
    i Choose another path.
  fr: |
    {.file {path}} existe déjà, et n'est pas un fichier ordinaire.
    i Choisissez un autre chemin.
  pt: |
    {.file {path}} já existe, e não é um ficheiro comum.
    i Escolha outro caminho.
read_only_file:
  class: file
  en: |
    {.file {path}} is read-only.
    i Choose another path, or change its permissions.
  fr: |
    {.file {path}} est en lecture seule.
    i Choisissez un autre chemin, ou changez ses droits.
  pt: |
    {.file {path}} é só de leitura.
    i Escolha outro caminho, ou altere as suas permissões.
unwritable:
  class: file
  en: |
    Cannot write {.file {path}}.
    x {cause}
    i No file was changed. Check that the disk has room, and that you may write to the folder.
  fr: |
    Impossible d'écrire {.file {path}}.
    x {cause}
    i Aucun fichier n'a été modifié. Vérifiez la place sur le disque, et vos droits sur le dossier.
  pt: |
    Não é possível escrever {.file {path}}.
    x {cause}
    i Nenhum ficheiro foi alterado. Verifique o espaço no disco, e as suas permissões na pasta.
cut_short:
  class: file
  en: |
    A file in {.file {folder}} was cut short as it was written.
    i No file was changed. Check that the disk has room.
  fr: |
    Un fichier de {.file {folder}} a été tronqué à l'écriture.
    i Aucun fichier n'a été modifié. Vérifiez la place sur le disque.
  pt: |
    Um ficheiro em {.file {folder}} foi cortado ao ser escrito.
    i Nenhum ficheiro foi alterado. Verifique o espaço no disco.
locked_file:
  class: file
  en: |
    Cannot replace {.file {path}}.
    x {cause}
    i Close it in any program that has it open, such as Excel, and try again.
  fr: |
    Impossible de remplacer {.file {path}}.
    x {cause}
    i Fermez-le dans tout programme qui l'a ouvert, comme Excel, et réessayez.
  pt: |
    Não é possível substituir {.file {path}}.
    x {cause}
    i Feche-o em qualquer programa que o tenha aberto, como o Excel, e tente de novo.
not_restored:
  class: file
  en: |
    {.file {paths}} could not be put back as before.
    i The old content is in {.file {backups}}.
  fr: |
    Impossible de remettre en état {listing(paths)}.
    i L'ancien contenu est dans {listing(backups)}.
  pt: |
    Não foi possível repor {listing(paths)}.
    i O conteúdo antigo está em {listing(backups)}.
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

round:
  en: |
    The estimates are for {found}, but the round is for {expected}.
    x The Data Pack's codes then stand for other times, and the Navigator's checklist fails.
    i {advice}
  fr: |
    Les estimations portent sur {found}, mais le cycle sur {expected}.
    x Les codes du Data Pack désignent alors d'autres dates, et la liste de contrôle du Navigator
      échoue.
    i {advice}
  pt: |
    As estimativas são para {found}, mas a ronda é para {expected}.
    x Os códigos do Data Pack indicam então outras datas, e a lista de verificação do Navigator
      falha.
    i {advice}
use_listed_round:
  en: They fit {.code round = {year}}.
  fr: Elles conviennent à {.code round = {year}}.
  pt: Servem para {.code round = {year}}.
give_own_round:
  en: Fit the round's quarters, or give your own round by {.fn naomi_round}.
  fr: Ajustez les trimestres du cycle, ou donnez votre propre cycle par {.fn naomi_round}.
  pt: Ajuste os trimestres da ronda, ou indique a sua própria ronda com {.fn naomi_round}.
a_round: one of {listing(years)}, or the result of {.fn naomi_round}
a_datapack_name: a plain file name that ends in ".csv", and that no other file of the zip has

no_datapack_ages:
  class: argument
  en: |
    The Data Pack needs ages under 1, 1 to 4, and 5 to 9.
    i Use {.fn disaggregate_0to4_outputs} first.
  fr: |
    Le Data Pack demande les âges de moins de 1 an, de 1 à 4 ans et de 5 à 9 ans.
    i Calez d'abord, ou utilisez {.fn disaggregate_0to4_outputs}.
  pt: |
    O Data Pack precisa das idades abaixo de 1 ano, de 1 a 4 e de 5 a 9.
    i Calibre primeiro, ou use {.fn disaggregate_0to4_outputs}.
no_datapack:
  class: datapack
  en: |
    The zip has no Data Pack, which needs ages under 1, 1 to 4, and 5 to 9.
    i Use {.fn disaggregate_0to4_outputs}, or set {.code export_datapack = FALSE}.
  fr: |
    Le zip n'a pas de Data Pack, qui demande les âges de moins de 1 an, de 1 à 4 ans et de 5 à 9
      ans.
    i Utilisez {.fn disaggregate_0to4_outputs}, ou donnez {.code export_datapack = FALSE}.
  pt: |
    O zip não tem Data Pack, que precisa das idades abaixo de 1 ano, de 1 a 4 e de 5 a 9.
    i Use {.fn disaggregate_0to4_outputs}, ou indique {.code export_datapack = FALSE}.
no_datapack_areas:
  class: datapack
  en: The outputs have no areas of level {level}, which the Data Pack is for.
  fr: Les résultats n'ont pas de zones de niveau {level}, celui du Data Pack.
  pt: Os resultados não têm áreas do nível {level}, que é o do Data Pack.
no_datapack_rates:
  class: datapack
  en: Without {.field {lacking}}, the Data Pack lacks some rates of ages 1-9.
  fr: Sans {listing(lacking)}, il manque au Data Pack des taux des 1-9 ans.
  pt: Sem {listing(lacking)}, faltam ao Data Pack algumas taxas dos 1-9 anos.
no_psnu_map:
  class: datapack
  en: The Data Pack's {.field psnu_uid} is blank, since no {.arg psnu_map} is given.
  fr: La colonne {.field psnu_uid} du Data Pack est vide, faute de {.arg psnu_map}.
  pt: A coluna {.field psnu_uid} do Data Pack está vazia, por falta de {.arg psnu_map}.
circumcision_header:
  en: |
    In row 2 of its sheet "Datapack inputs", columns 4 to 11 must be headed 15-24, 25-34, 35-49 and
      50+, twice.
  fr: |
    À la ligne 2 de sa feuille "Datapack inputs", les colonnes 4 à 11 doivent s'intituler 15-24,
      25-34, 35-49 et 50+, deux fois.
  pt: |
    Na linha 2 da folha "Datapack inputs", as colunas 4 a 11 devem chamar-se 15-24, 25-34, 35-49 e
      50+, duas vezes.
no_indicators:
  en: It has no {.file indicators.csv}, so it is not a zip of Naomi's outputs.
  fr: |
    Il n'a pas de {.file indicators.csv} : ce n'est pas un zip de résultats de Naomi.
  pt: Não tem {.file indicators.csv}, pelo que não é um zip de resultados do Naomi.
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
outdated_handle:
  class: argument
  en: Model output out of date. Please run the model again.
  fr: Les résultats du modèle sont périmés. Veuillez relancer le modèle.
  pt: Os resultados do modelo estão desatualizados. Volte a executar o modelo.
calibrated_handle:
  class: argument
  en: |
    These outputs are already calibrated.
    i Calibrate those of the fit, or run the model again.
  fr: |
    Ces résultats sont déjà calés.
    i Calez ceux de l'ajustement, ou relancez le modèle.
  pt: |
    Estes resultados já estão calibrados.
    i Calibre os do ajuste, ou volte a executar o modelo.
absent_calibration_options:
  class: argument
  en: |
    Calibration needs more options.
    i Give {listing(absent)}.
  fr: |
    Il manque des options au calage.
    i Donnez {listing(absent)}.
  pt: |
    Faltam opções à calibração.
    i Indique {listing(absent)}.
unstorable:
  class: file
  en: |
    Cannot save as {.file {file}}.
    i End the name in .qs2 or .rds. A table may also end in .duckdb.
  fr: |
    Impossible d'enregistrer sous {.file {file}}.
    i Terminez le nom par .qs2 ou .rds. Un tableau peut aussi finir par .duckdb.
  pt: |
    Não é possível guardar como {.file {file}}.
    i Termine o nome em .qs2 ou .rds. Uma tabela também pode terminar em .duckdb.
