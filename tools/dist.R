# Builds a source package that carries its Rust crates, and so installs offline.

run <- function(command, ...) {
  if (system2(command, c(...)) != 0) {
    stop(command, " failed.")
  }
}

crate_credit <- function(folder) {
  manifest <- paste(readLines(file.path(folder, "Cargo.toml"), encoding = "UTF-8"), collapse = "\n")
  field <- function(name) {
    line <- regmatches(manifest, regexpr(sprintf("\n%s = (\\[[^]]*\\]|[^\n]*)", name), manifest))
    values <- gsub("\"| *<[^>]*>", "", unlist(regmatches(line, gregexpr("\"[^\"]*\"", line))))
    if (length(values) > 0) paste(values, collapse = ", ")
  }
  authors <- c(field("authors"), paste("the contributors to", c(field("repository"), "it")[[1]]))
  sprintf(
    "%s %s (%s): %s", field("name"), field("version"),
    c(field("license"), "see its files")[[1]], authors[[1]]
  )
}

target <- file.path(getwd(), "build", "dist")
dir.create(target, showWarnings = FALSE, recursive = TRUE)
checkout <- getwd()
setwd(tempdir())
run("R", "CMD build --no-build-vignettes", shQuote(checkout))
untar(dir(pattern = "^naomirs_.*gz$"))

setwd("naomirs/src/rust")
run("cargo", "vendor --locked --quiet --respect-source-config vendor")
writeLines(
  c(
    "The Rust crates in src/rust/vendor.tar.xz, with their licences and authors.",
    "Each crate's folder there has its full licence and notices.", "",
    vapply(dir("vendor", full.names = TRUE), crate_credit, "")
  ),
  "../../inst/AUTHORS",
  useBytes = TRUE
)
run("tar", "--create --xz --file vendor.tar.xz vendor")
unlink("vendor", recursive = TRUE)

setwd(target)
run("R", "CMD build", shQuote(file.path(tempdir(), "naomirs")))
