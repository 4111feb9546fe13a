# Conditions name an area as people know it, and by its id too.

# Until `frame` ends. `areas` has `area_id` and `area_name`, or is `NULL` to keep those in use.
local_area_names <- function(areas, frame = parent.frame()) {
  before <- speech$areas
  withr::defer(speech$areas <- before, frame)
  speech$areas <- if (is.null(areas)) before else unclass(areas)[c("area_id", "area_name")]
}

# Such as "Zomba [MWI_4_20]".
area_titles <- function(ids) {
  ids <- as.character(ids)
  names <- as.character(speech$areas$area_name)[match(ids, speech$areas$area_id)]
  is_named <- which(names != ids)
  replace(ids, is_named, sprintf("%s [%s]", names[is_named], ids[is_named]))
}
