# Finds Rust, and writes src/Makevars for this platform.

refuse <- function(...) {
  advice <- c(
    "naomirs is partly written in Rust, and needs it to install.",
    "Get Rust from https://rustup.rs (or update it with `rustup update`),",
    "then restart R and install naomirs again."
  )
  message(paste(c("", paste0(...), advice, ""), collapse = "\n"))
  quit(status = 1)
}

is_windows <- .Platform$OS.type == "windows"

# Graphical front ends often start R without the PATH that rustup sets.
find_tool <- function(name) {
  home <- Sys.getenv(if (is_windows) "USERPROFILE" else "HOME")
  cargo_home <- Sys.getenv("CARGO_HOME", file.path(home, ".cargo"))
  fallback <- file.path(cargo_home, "bin", paste0(name, if (is_windows) ".exe"))
  found <- Filter(file.exists, c(Sys.which(name), fallback))
  if (length(found) == 0) {
    refuse("`", name, "` was not found on the PATH or in ", dirname(fallback), ".")
  }
  normalizePath(dirname(found[[1]]), winslash = "/") |> file.path(basename(found[[1]]))
}

tool_version <- function(path) {
  answer <- suppressWarnings(system2(path, "--version", stdout = TRUE))
  version <- regmatches(answer, regexpr("[0-9]+[.][0-9]+[.][0-9]+", answer))
  if (length(version) == 0) {
    refuse("`", path, " --version` gave no version.")
  }
  message("Using ", answer[[1]])
  package_version(version[[1]])
}

cargo <- find_tool("cargo")
rustc <- find_tool("rustc")
needed <- sub(".*rustc \\(>= ([0-9.]+)\\).*", "\\1", read.dcf("DESCRIPTION", "SystemRequirements"))
found <- min(tool_version(cargo), tool_version(rustc))
if (found < needed) {
  refuse("Rust ", format(found), " is too old: version ", needed, " or later is needed.")
}

# A release archive carries its crates. A checkout downloads them.
is_vendored <- file.exists("src/rust/vendor.tar.xz")
if (is_vendored) {
  utils::untar("src/rust/vendor.tar.xz", exdir = "src/rust")
}
vendor_flags <- paste(
  "--offline --jobs 2",
  "--config 'source.crates-io.replace-with=\"vendored\"'",
  "--config 'source.vendored.directory=\"rust/vendor\"'"
)

is_arm <- R.version$arch == "aarch64"
triple <- if (is_arm) "aarch64-pc-windows-gnullvm" else "x86_64-pc-windows-gnu"
target_dir <- Sys.getenv("NAOMIRS_TARGET_DIR", "rust/target")
settings <- c(
  CARGO = cargo,
  ENVIRONMENT = paste(
    paste0("RUSTC=\"", rustc, "\""),
    if (is_vendored) "CARGO_HOME=\"$$PWD/rust/cargo-home\""
  ),
  CARGO_FLAGS = paste(
    c(if (is_vendored) vendor_flags, if (is_windows) c("--target", triple)), collapse = " "
  ),
  TARGET_DIR = target_dir,
  TARGET_SUBDIR = if (is_windows) file.path(triple, "release") else "release",
  SYSTEM_LIBS = if (is_windows) "-lws2_32 -ladvapi32 -luserenv -lbcrypt -lntdll" else "",
  TIDY = if (is_vendored) "rm -rf rust/vendor rust/cargo-home rust/target" else "@true"
)

makevars <- readLines("src/Makevars.in")
for (name in names(settings)) {
  makevars <- gsub(paste0("@", name, "@"), settings[[name]], makevars, fixed = TRUE)
}
writeLines(makevars, if (is_windows) "src/Makevars.win" else "src/Makevars")
