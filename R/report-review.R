# The page of a review, and what the report of a run says of it.

review_content <- function(review, title) {
  areas <- review$areas
  whole <- if (is.null(areas)) tr("no map") else areas$area_name[is.na(areas$parent_area_id)]
  list(
    title = title %||% tr("Review of the inputs: %s", listing(whole, 3)),
    review = review, findings = worded_findings(review)
  )
}

finding_items <- function(findings) {
  tags <- htmltools::tags
  item <- function(class, state, text, id) {
    tags$li(class = class, tags$strong(paste0("[", state, "]")), text, tags$br(), tags$code(id))
  }
  classes <- ifelse(is_pressing(findings), "bad", "note")
  tags$ul(unname(Map(item, classes, finding_states(findings), findings$text, findings$id)))
}

# As for `report_findings()`.
input_findings <- function(review) {
  if (is.null(review)) {
    return(NULL)
  }
  rows <- which(is_pressing(review$findings))
  answered <- sum(review$findings$status != "open")
  texts <- at_most(vapply(review$phrases[rows], finding_text, ""), 10)
  c(
    if (length(rows) == 0) c(good = tr("The review of the inputs leaves no probable error open.")),
    rlang::set_names(texts, "bad"),
    if (answered > 0) c(note = tr("Findings that were accepted or left out: %d.", answered))
  )
}
