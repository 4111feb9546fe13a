# Prepares `src/` of the working directory for a build with `rust`, on `platform`.

# All that a build leaves is in this folder of `src/`, which it removes at its end.
scratch <- "rust/scratch"

scratch_folder <- function(name) {
  folder <- file.path("src", scratch, name)
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  normalizePath(folder, winslash = "/")
}

# One word for the shell, within a Makefile.
quoted <- function(text) gsub("$", "$$", shQuote(text, "sh"), fixed = TRUE)

# In binary mode, since make takes a carriage return for part of a value.
write_unix_lines <- function(lines, path) {
  connection <- file(path, "wb")
  on.exit(close(connection))
  writeLines(lines, connection)
}

# A release archive carries its crates, and must leave the user's own cargo folder alone.
unpack_crates <- function(archive) {
  home <- scratch_folder("cargo-home")
  utils::untar(archive, exdir = file.path("src", scratch), tar = "internal")
  config <- c(
    "[source.crates-io]", "replace-with = 'vendored'", "[source.vendored]", "directory = 'vendor'"
  )
  write_unix_lines(config, file.path(home, "config.toml"))
  c(CARGO_HOME = home)
}

# Rust asks the linker for two libraries that Rtools has merged into libgcc.
rtools_environment <- function() {
  folder <- scratch_folder("stand-ins")
  for (name in c("libgcc_eh.a", "libgcc_s.a")) {
    write_unix_lines("!<arch>", file.path(folder, name))
  }
  linker <- "x86_64-w64-mingw32.static.posix-gcc"
  c(
    LIBRARY_PATH = paste(c(setdiff(Sys.getenv("LIBRARY_PATH"), ""), folder), collapse = ";"),
    CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER = if (nzchar(Sys.which(linker))) linker
  )
}

# The library must run on every macOS that R was built for.
macos_environment <- function(compiler) {
  oldest <- regmatches(compiler, regexec("-mmacosx?-version-min=([0-9.]+)", compiler))[[1]]
  c(MACOSX_DEPLOYMENT_TARGET = if (length(oldest) > 0) oldest[[2]])
}

write_makevars <- function(rust, platform) {
  archive <- "src/rust/vendor.tar.xz"
  target <- rust_target(platform)
  environment <- c(
    RUSTC = rust$rustc,
    if (file.exists(archive)) unpack_crates(archive),
    if (platform$os == "windows") rtools_environment(),
    if (platform$os == "macos") macos_environment(platform$compiler)
  )
  flags <- c(
    sprintf("--target %s", target),
    # CRAN allows two jobs.
    if (file.exists(archive)) "--offline --jobs 2",
    # The one default feature is AVX-512.
    if (rust$version < "1.89") "--no-default-features",
    if (nzchar(Sys.getenv("NAOMIRS_TIMING"))) "--features timing"
  )
  target_dir <- Sys.getenv("NAOMIRS_TARGET_DIR", file.path(scratch, "target"))
  values <- c(
    ENVIRONMENT = paste0(names(environment), "=", quoted(environment), collapse = " "),
    CARGO = quoted(rust$cargo),
    CARGO_FLAGS = paste(c(flags, "--target-dir", quoted(target_dir)), collapse = " "),
    LIB_DIR = quoted(paste(c(target_dir, target, "release"), collapse = "/")),
    SYSTEM_LIBS = if (platform$os == "windows") windows_libraries else "",
    SCRATCH = scratch
  )
  lines <- readLines("src/Makevars.in")
  for (name in names(values)) {
    escaped <- gsub("\\", "\\\\", values[[name]], fixed = TRUE)
    lines <- gsub(paste0("@", name, "@"), escaped, lines)
  }
  write_unix_lines(lines, if (platform$os == "windows") "src/Makevars.win" else "src/Makevars")
}

# What Rust's standard library calls.
windows_libraries <- "-lws2_32 -ladvapi32 -luserenv -lbcrypt -lntdll -ldbghelp"
