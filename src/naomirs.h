#define R_NO_REMAP
#include <Rinternals.h>
#include <R_ext/Rdynload.h>

// In callback.c.
SEXP resume_jump(SEXP arguments);
SEXP check_interrupt(SEXP arguments);

// In lazy.c.
SEXP new_lazy(SEXP arguments);
SEXP lazy_recipe(SEXP arguments);
void register_lazy_matrices(DllInfo *dll);

// In Rust.
void R_init_naomirs_extendr(DllInfo *dll);
void register_extendr_panic_hook(void);
SEXP wrap__native_sample_values(SEXP recipe, SEXP result);
