# Writes the pages that `report.test.js` opens, and the numbers that it expects, in a given folder.

library(naomirs)
folder <- commandArgs(TRUE)[[1]]
at <- function(name) file.path(folder, name)
country <- tempfile()
simulate_country(n_areas = 45, seed = 1, path = country)

areas <- sf::read_sf(file.path(country, "areas.geojson"))
names <- c("</script><b>bold</b>", "=1+1", "Cit\u00e9 d'\u00c9t\u00e9, \"%s\" $&")
areas$area_name[match(paste("District", 1:3), areas$area_name)] <- names
sf::write_sf(areas, file.path(country, "areas.geojson"), delete_dsn = TRUE)

run <- naomi_run(file.path(country, "run-options.yml"), list(no_of_samples = 100), method = "eb")
naomi_report(run, at("run.html"), seed = 1)
zip <- save_output_package(run, "outputs", folder, round = 2024)
naomi_report(zip, at("zip-fr.html"), language = "fr")

table <- add_output_labels(run)
is_kept <- table$indicator %in% c("prevalence", "incidence", "plhiv", "anc_clients") &
  table$age_group %in% c("Y015_049", "Y015_024", "Y000_999")
expected <- list(
  names = names, firstQuarter = jsonlite::unbox(run$data$calendar_quarter1),
  estimates = table[is_kept, ], flows = run$output$art_attendance,
  fitted = subset(run$output$inputs_outputs, indicator == "art_current")
)
jsonlite::write_json(expected, at("expected.json"), digits = NA)
