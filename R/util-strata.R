# Age groups, such as "Y015_049", and sexes.

age_code <- function(first, last) {
  sprintf("Y%03d_%03d", first, last)
}

age_start <- function(age_group) {
  as.double(substr(age_group, 2, 4))
}

# The first age after the group.
age_end <- function(age_group) {
  last <- as.double(substr(age_group, 6, 8))
  ifelse(last == 999, Inf, last + 1)
}

five_year_ages <- age_code(seq(0, 80, 5), c(seq(4, 79, 5), 999))
infant_ages <- age_code(0:1, c(0, 4))
broad_ages <- age_code(
  c(15, 15, 15, 50, 0, 0, 0, 15, 25, 35, 50, 65, 10, 25),
  c(49, 64, 999, 999, 999, 64, 14, 24, 34, 49, 64, 999, 19, 49)
)
known_ages <- c(five_year_ages, broad_ages[1:12], infant_ages, broad_ages[13:14])
single_ages <- 0:80

model_sexes <- c("female", "male")
known_sexes <- c("both", model_sexes)
sex_labels <- c(both = "Both sexes", female = "Female", male = "Male")

stratum_labels <- c("area_id", "sex", "age_group", "calendar_quarter")

age_label <- function(age_group) {
  start <- age_start(age_group)
  end <- age_end(age_group)
  label <- ifelse(is.finite(end), paste0(start, "-", end - 1), paste0(start, "+"))
  label[start == 0 & end == 1] <- "<1"
  replace(label, start == 0 & is.infinite(end), tr("all ages"))
}

age_group_table <- function() {
  data.frame(
    age_group = known_ages,
    age_group_label = age_label(known_ages),
    age_group_start = age_start(known_ages),
    age_group_span = age_end(known_ages) - age_start(known_ages),
    age_group_sort_order = as.double(match(known_ages, c(broad_ages, five_year_ages, infant_ages)))
  )
}

is_age_within <- function(age_group, outer) {
  age_start(age_group) >= age_start(outer) & age_end(age_group) <= age_end(outer)
}

# Whether the `age_groups` of a model make up each of `outer` exactly.
is_age_covered <- function(outer, age_groups) {
  years <- function(groups) pmin(age_end(groups), 100) - age_start(groups)
  distinct <- unique(outer)
  covered <- vapply(distinct, function(x) sum(years(age_groups)[is_age_within(age_groups, x)]), 0)
  (covered == years(distinct))[match(outer, distinct)]
}
