# The review of the inputs. A finding's words follow its area and date, or its value.
serious_findings:
  en: |
    The inputs probably have errors, which would move the estimates.
    x {findings}
    x {others}
    i Correct the files. Or give a finding's id, such as {.val {key}}, in the option {.field
      accept_findings} or {.field leave_out}. {.fn review_inputs} lists all, with their ids.
  fr: |
    Les données comportent probablement des erreurs, qui fausseraient les estimations.
    x {findings}
    x {others}
    i Corrigez les fichiers, ou donnez l'identifiant d'un constat, tel que {.val {key}}, dans
      l'option {.field accept_findings} ou {.field leave_out}. {.fn review_inputs} les liste
      tous.
  pt: |
    Os dados têm provavelmente erros, que alterariam as estimativas.
    x {findings}
    x {others}
    i Corrija os ficheiros, ou indique o identificador de uma constatação, como {.val {key}}, na
      opção {.field accept_findings} ou {.field leave_out}. {.fn review_inputs} lista todas.
idle_acceptance:
  en: |
    {.field accept_findings} has ids of no finding: {listing(idle)}.
    i Remove them, or copy each id from {.fn review_inputs}.
  fr: |
    {.field accept_findings} contient des identifiants sans constat : {listing(idle)}.
    i Retirez-les, ou copiez chaque identifiant depuis {.fn review_inputs}.
  pt: |
    {.field accept_findings} tem identificadores sem constatação: {listing(idle)}.
    i Remova-os, ou copie cada identificador de {.fn review_inputs}.
refused_finding:
  en: |
    {finding} If that is meant, give {.val {key}} in the option {.field accept_findings}.
  fr: |
    {finding} Si c'est voulu, donnez {.val {key}} dans l'option {.field accept_findings}.
  pt: |
    {finding} Se for intencional, indique {.val {key}} na opção {.field accept_findings}.
finding:
  en: |
    {finding_subject(area, period)}{if (nzchar(area) || nzchar(period)) says else
      capitalised(says)} {place}
value_is:
  en: |
    {measure_words(measure, group)} is {figure(measure, value)}, {says}
  fr: |
    {measure_words(measure, group)} est de {figure(measure, value)}, {says}
  pt: |
    {measure_words(measure, group)} é {figure(measure, value)}, {says}
see_row:
  en: |
    See {file}, row {as_label(row)}, column {column}.
  fr: |
    Voir {file}, ligne {as_label(row)}, colonne {column}.
  pt: |
    Ver {file}, linha {as_label(row)}, coluna {column}.
see_file:
  en: |
    See {file}.
  fr: |
    Voir {file}.
  pt: |
    Ver {file}.
rows_alike:
  en: |
    Other rows with this fault: {with_commas(count)}.
  fr: |
    Autres lignes ayant ce défaut : {with_commas(count)}.
  pt: |
    Outras linhas com este defeito: {with_commas(count)}.
is_refused:
  en: |
    a run would stop here. {fault}
  fr: |
    une exécution s'arrêterait ici. {fault}
  pt: |
    uma execução pararia aqui. {fault}
off_trend:
  en: |
    but its other dates and its neighbours' trend suggest about {rough_figure(measure,
      expected)}.
  fr: |
    mais ses autres dates et la tendance de ses voisins suggèrent environ {rough_figure(measure,
      expected)}.
  pt: |
    mas as suas outras datas e a tendência dos vizinhos sugerem cerca de {rough_figure(measure,
      expected)}.
off_other_date:
  en: |
    but its one other date and its neighbours' trend suggest about {rough_figure(measure,
      expected)}. Either date may be at fault.
  fr: |
    mais sa seule autre date et la tendance de ses voisins suggèrent environ
      {rough_figure(measure, expected)}. L'erreur peut être à l'une ou l'autre date.
  pt: |
    mas a sua única outra data e a tendência dos vizinhos sugerem cerca de
      {rough_figure(measure, expected)}. O erro pode estar em qualquer das datas.
lasting_change:
  en: |
    but its earlier dates suggest about {rough_figure(measure, expected)}. The change lasts, as
      when a clinic passes to another district.
  fr: |
    mais ses dates antérieures suggèrent environ {rough_figure(measure, expected)}. Le
      changement persiste, comme lorsqu'un centre change de district.
  pt: |
    mas as suas datas anteriores sugerem cerca de {rough_figure(measure, expected)}. A mudança
      persiste, como quando uma unidade passa para outro distrito.
off_national_trend:
  en: |
    summed over the districts, but the other dates suggest about {rough_figure(measure,
      expected)}. Most districts share this, as they would with part of a year or a wrong
      column.
  fr: |
    en somme des districts, mais les autres dates suggèrent environ {rough_figure(measure,
      expected)}. La plupart des districts sont touchés, comme par une année incomplète ou une
      mauvaise colonne.
  pt: |
    na soma dos distritos, mas as outras datas sugerem cerca de {rough_figure(measure,
      expected)}. A maioria dos distritos é afetada, como por um ano incompleto ou uma coluna
      errada.
part_year:
  en: |
    but about {rough_figure(measure, expected)} is expected, and the tests are as few. The row
      may cover only {as_label(months)} of 12 months.
  fr: |
    mais environ {rough_figure(measure, expected)} est attendu, et les tests baissent autant. La
      ligne ne couvre peut-être que {as_label(months)} mois sur 12.
  pt: |
    mas espera-se cerca de {rough_figure(measure, expected)}, e os testes descem igualmente. A
      linha pode cobrir só {as_label(months)} de 12 meses.
swapped:
  en: |
    but about {rough_figure(measure, expected)} is expected. It seems to be swapped with row
      {as_label(row)}, column {column}.
  fr: |
    mais environ {rough_figure(measure, expected)} est attendu. Il semble interverti avec la
      ligne {as_label(row)}, colonne {column}.
  pt: |
    mas espera-se cerca de {rough_figure(measure, expected)}. Parece trocado com a linha
      {as_label(row)}, coluna {column}.
copied:
  en: |
    exactly as at the date before, where about {rough_figure(measure, expected)} is expected. It
      may have been copied.
  fr: |
    exactement comme à la date précédente, alors qu'environ {rough_figure(measure, expected)}
      est attendu. Il a peut-être été recopié.
  pt: |
    exatamente como na data anterior, quando se espera cerca de {rough_figure(measure,
      expected)}. Pode ter sido copiado.
copied_row:
  en: |
    where about {rough_figure(measure, expected)} is expected. This and the district's other
      counts are exactly as at the date before, and seem to be copied.
  fr: |
    alors qu'environ {rough_figure(measure, expected)} est attendu. Tous les effectifs du
      district sont ceux de la date précédente, et semblent recopiés.
  pt: |
    quando se espera cerca de {rough_figure(measure, expected)}. Todas as contagens do distrito
      são as da data anterior, e parecem copiadas.
has_gap:
  en: |
    {measure_words(measure, c(sex, age_group))} is missing, though most districts have it.
  fr: |
    {measure_words(measure, c(sex, age_group))} manque, alors que la plupart des districts
      l'ont.
  pt: |
    falta {measure_words(measure, c(sex, age_group))}, embora a maioria dos distritos o tenha.
never_reports:
  en: |
    there is no row for this district, though most have some.
  fr: |
    ce district n'a aucune ligne, contrairement à la plupart.
  pt: |
    este distrito não tem nenhuma linha, ao contrário da maioria.
above_population:
  en: |
    which is too many for a population of about {rough_figure(measure, expected)}.
  fr: |
    ce qui est trop pour une population d'environ {rough_figure(measure, expected)}.
  pt: |
    o que é demasiado para uma população de cerca de {rough_figure(measure, expected)}.
off_population:
  en: |
    but its population and the survey suggest about {rough_figure(measure, expected)}. Patients
      from other districts may explain it.
  fr: |
    mais sa population et l'enquête suggèrent environ {rough_figure(measure, expected)}. Des
      patients d'autres districts peuvent l'expliquer.
  pt: |
    mas a sua população e o inquérito sugerem cerca de {rough_figure(measure, expected)}.
      Doentes de outros distritos podem explicá-lo.
off_adults:
  en: |
    but its adults on ART suggest about {rough_figure(measure, expected)}.
  fr: |
    mais ses adultes sous TARV suggèrent environ {rough_figure(measure, expected)}.
  pt: |
    mas os seus adultos em TARV sugerem cerca de {rough_figure(measure, expected)}.
off_women:
  en: |
    but its women on ART suggest about {rough_figure(measure, expected)}.
  fr: |
    mais ses femmes sous TARV suggèrent environ {rough_figure(measure, expected)}.
  pt: |
    mas as suas mulheres em TARV sugerem cerca de {rough_figure(measure, expected)}.
off_usual_share:
  en: |
    summed over the districts, where about {rough_figure(measure, expected)} would be usual. The
      labels of two groups may be swapped.
  fr: |
    en somme des districts, alors qu'environ {rough_figure(measure, expected)} serait habituel.
      Les libellés de deux groupes sont peut-être intervertis.
  pt: |
    na soma dos distritos, quando cerca de {rough_figure(measure, expected)} seria o habitual.
      Os rótulos de dois grupos podem estar trocados.
off_births:
  en: |
    but the expected births suggest about {rough_figure(measure, expected)}.
  fr: |
    mais les naissances attendues suggèrent environ {rough_figure(measure, expected)}.
  pt: |
    mas os nascimentos esperados sugerem cerca de {rough_figure(measure, expected)}.
off_survey:
  en: |
    but the survey suggests about {rough_figure(measure, expected)}.
  fr: |
    mais l'enquête suggère environ {rough_figure(measure, expected)}.
  pt: |
    mas o inquérito sugere cerca de {rough_figure(measure, expected)}.
off_clients:
  en: |
    but there are {figure(measure, expected)} clients in all.
  fr: |
    mais il y a {figure(measure, expected)} clientes en tout.
  pt: |
    mas há {figure(measure, expected)} utentes no total.
above_known:
  en: |
    but only {figure(measure, expected)} were known to have HIV.
  fr: |
    mais seules {figure(measure, expected)} se savaient séropositives.
  pt: |
    mas só {figure(measure, expected)} sabiam ter VIH.
above_tested:
  en: |
    but only {figure(measure, expected)} were tested.
  fr: |
    mais seules {figure(measure, expected)} ont été testées.
  pt: |
    mas só {figure(measure, expected)} foram testadas.
above_positives:
  en: |
    but only {figure(measure, expected)} have HIV.
  fr: |
    mais seules {figure(measure, expected)} ont le VIH.
  pt: |
    mas só {figure(measure, expected)} têm VIH.
off_spectrum:
  en: |
    summed over the districts, but Spectrum has {figure(measure, expected)}: a gap of
      {figure(measure, value - expected)}, or {format_percent(value / expected - 1)}.
  fr: |
    en somme des districts, mais Spectrum a {figure(measure, expected)} : un écart de
      {figure(measure, value - expected)}, soit {format_percent(value / expected - 1)}.
  pt: |
    na soma dos distritos, mas o Spectrum tem {figure(measure, expected)}: uma diferença de
      {figure(measure, value - expected)}, ou {format_percent(value / expected - 1)}.
off_ages:
  en: |
    but its other ages suggest about {rough_figure(measure, expected)}.
  fr: |
    mais ses autres âges suggèrent environ {rough_figure(measure, expected)}.
  pt: |
    mas as suas outras idades sugerem cerca de {rough_figure(measure, expected)}.
off_sexes:
  en: |
    but there are about {rough_figure(measure, expected)} women of those ages.
  fr: |
    mais il y a environ {rough_figure(measure, expected)} femmes de ces âges.
  pt: |
    mas há cerca de {rough_figure(measure, expected)} mulheres dessas idades.
odd_growth:
  en: |
    after a change of {format_percent(rate)} a year. Usual growth would give about
      {rough_figure(measure, expected)}.
  fr: |
    après une variation de {format_percent(rate)} par an. Une croissance habituelle donnerait
      environ {rough_figure(measure, expected)}.
  pt: |
    após uma variação de {format_percent(rate)} por ano. O crescimento habitual daria cerca de
      {rough_figure(measure, expected)}.
cannot_be:
  en: |
    which is impossible.
  fr: |
    ce qui est impossible.
  pt: |
    o que é impossível.
is_blank:
  en: |
    {measure_words(measure)} is blank.
  fr: |
    {measure_words(measure)} est vide.
  pt: |
    {measure_words(measure)} está em branco.
lacks_people:
  en: |
    no population is given for {areas}.
  fr: |
    aucune population n'est donnée pour {areas}.
  pt: |
    não é dada população para {areas}.
not_on_map:
  en: |
    the map has no area "{code}", so the row is passed over. Its ids are like {example}.
  fr: |
    la carte n'a pas de zone « {code} » : la ligne est ignorée. Ses identifiants sont comme
      {example}.
  pt: |
    o mapa não tem a área «{code}», e a linha é ignorada. Os seus identificadores são como
      {example}.
not_a_code:
  en: |
    {column} is "{code}", where a code such as {example} is expected.
  fr: |
    {column} vaut « {code} », au lieu d'un code tel que {example}.
  pt: |
    {column} é «{code}», em vez de um código como {example}.
repeats_row:
  en: |
    this repeats row {as_label(first)}. Keep one of them.
  fr: |
    ceci répète la ligne {as_label(first)}. N'en gardez qu'une.
  pt: |
    isto repete a linha {as_label(first)}. Mantenha só uma.
counts_twice:
  en: |
    this counts people who are in row {as_label(inner)} too.
  fr: |
    ceci compte des personnes qui sont aussi à la ligne {as_label(inner)}.
  pt: |
    isto conta pessoas que também estão na linha {as_label(inner)}.
infertile_ages:
  en: |
    the ages are outside 15 to 49.
  fr: |
    les âges sont hors de 15 à 49 ans.
  pt: |
    as idades estão fora dos 15 aos 49 anos.
other_anc_ages:
  en: |
    the age group is not Y015_049, which is the only one that naomi's web application takes.
  fr: |
    le groupe d'âge n'est pas Y015_049, le seul qu'accepte l'application web de naomi.
  pt: |
    o grupo etário não é Y015_049, o único que a aplicação web do naomi aceita.
mixed_levels:
  en: |
    this area is at another level than most at that date, which naomi's web application refuses.
  fr: |
    cette zone est à un autre niveau que la plupart à cette date, ce que refuse l'application
      web de naomi.
  pt: |
    esta área está noutro nível que a maioria nessa data, o que a aplicação web do naomi recusa.
several_sources:
  en: |
    the population has more than one source: {sources}. Keep one, or their differences will pass
      for growth.
  fr: |
    la population a plusieurs sources : {sources}. N'en gardez qu'une, sinon leurs écarts
      passeront pour de la croissance.
  pt: |
    a população tem mais de uma fonte: {sources}. Mantenha só uma, ou as suas diferenças
      passarão por crescimento.
other_country:
  en: |
    this file has data of {others}, but the country is {own}.
  fr: |
    ce fichier contient des données de {others}, mais le pays est {own}.
  pt: |
    este ficheiro tem dados de {others}, mas o país é {own}.
idle_regions:
  en: |
    no area has the Spectrum region code {codes}, so that projection is not used.
  fr: |
    aucune zone n'a le code de région Spectrum {codes} : cette projection n'est pas utilisée.
  pt: |
    nenhuma área tem o código de região Spectrum {codes}, e essa projeção não é usada.
several_tops:
  en: |
    more than one area has no parent: {areas}.
  fr: |
    plusieurs zones n'ont pas de parent : {areas}.
  pt: |
    mais de uma área não tem área superior: {areas}.
off_level:
  en: |
    {area} has area_level {as_label(level)}, and no area of the model's level
      {as_label(expected)} holds its people. Correct its level or its parent.
  fr: |
    {area} a area_level {as_label(level)}, et aucune zone du niveau {as_label(expected)} du
      modèle ne contient ses habitants. Corrigez son niveau ou son parent.
  pt: |
    {area} tem area_level {as_label(level)}, e nenhuma área do nível {as_label(expected)} do
      modelo contém os seus habitantes. Corrija o seu nível ou a sua área superior.
outside_parent:
  en: |
    its parent is {parent}, but on the map it lies in {other}.
  fr: |
    son parent est {parent}, mais la carte la place dans {other}.
  pt: |
    a sua área superior é {parent}, mas no mapa fica em {other}.
untidy_borders:
  en: |
    the borders of {as_label(count)} pairs of neighbours have gaps or overlaps, such as {links}.
      A run finds these links, but naomi would lose them.
  fr: |
    les limites de {as_label(count)} paires de voisins ont des écarts ou des chevauchements,
      comme {links}. Une exécution retrouve ces liens, mais naomi les perdrait.
  pt: |
    os limites de {as_label(count)} pares de vizinhos têm falhas ou sobreposições, como {links}.
      Uma execução encontra estas ligações, mas o naomi perdê-las-ia.
is_island:
  en: |
    it is an island, with no neighbour. If people cross for treatment, join it by the option
      add_links.
  fr: |
    c'est une île, sans voisin. Si des patients traversent, reliez-la par l'option add_links.
  pt: |
    é uma ilha, sem vizinhos. Se há doentes que atravessam, ligue-a pela opção add_links.
separate_piece:
  en: |
    with {others}, it is cut off from the rest of the map. If people cross for treatment, join
      them by the option add_links.
  fr: |
    avec {others}, elle est séparée du reste de la carte. Si des patients traversent, reliez-les
      par l'option add_links.
  pt: |
    com {others}, está separada do resto do mapa. Se há doentes que atravessam, ligue-as pela
      opção add_links.
nothing_to_leave_out:
  class: argument
  en: |
    {.field leave_out} has ids of no row of ART, ANC or survey data: {listing(unknown)}.
    i Copy each id from {.fn review_inputs}. One is like {.val art_number/MWI_4_1/CY2023Q4}.
  fr: |
    {.field leave_out} a des identifiants qui ne désignent aucune ligne de TARV, de CPN ou d'enquête
      : {listing(unknown)}.
    i Copiez chaque identifiant depuis {.fn review_inputs}. Par exemple {.val
      art_number/MWI_4_1/CY2023Q4}.
  pt: |
    {.field leave_out} tem identificadores de nenhuma linha de TARV, CPN ou inquérito:
      {listing(unknown)}.
    i Copie cada identificador de {.fn review_inputs}. Por exemplo {.val
      art_number/MWI_4_1/CY2023Q4}.
no_review:
  class: argument
  en: |
    This run was made by an earlier version, which kept no review.
    i Give {.fn review_inputs} its files.
nothing_to_plot:
  class: argument
  en: |
    The review has no data for the plot {.val {type}}.
    i Give {.fn review_inputs} those files, and mend any that it could not read.
