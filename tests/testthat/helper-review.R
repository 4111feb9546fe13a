messy_tables <- once(function() country_tables(messy_country(12, 2, by_sex = TRUE)))

# The findings that `changes` add. Each is a function of the table of its name.
added_findings <- function(..., options = NULL) {
  changes <- list(...)
  data <- messy_tables()
  data[names(changes)] <- Map(function(change, table) change(table), changes, data[names(changes)])
  review <- review_inputs(data, options)
  findings <- tibble::tibble(review$findings, kind = review$kinds)
  findings[!findings$id %in% messy_review()$findings$id, ]
}

messy_review <- once(function() review_inputs(messy_tables()))

# A change of one column, in the rows that have the values of `...`.
changing <- function(column, change, ...) {
  wanted <- list(...)
  function(table) {
    rows <- Reduce(`&`, Map(`%in%`, as.list(table)[names(wanted)], wanted), TRUE)
    table[[column]][rows] <- change(table[[column]][rows])
    table
  }
}
