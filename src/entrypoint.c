// R looks for `R_init_naomirs` when it loads the library. Its call keeps the linker from dropping
// Rust's code.
#include "naomirs.h"

void R_init_naomirs(DllInfo *dll) {
    // As `.External` routines, since extendr registers the table of `.Call` ones.
    static const R_ExternalMethodDef routines[] = {
        {"native_lazy", (DL_FUNC) &new_lazy, 2},
        {"native_lazy_recipe", (DL_FUNC) &lazy_recipe, 1},
        {"native_resume", (DL_FUNC) &resume_jump, 1},
        {"native_check_interrupt", (DL_FUNC) &check_interrupt, 0},
        {NULL, NULL, 0}
    };
    R_registerRoutines(dll, NULL, NULL, NULL, routines);
    // A panic becomes an R error. Rust would also print it, to a console that Rgui lacks.
    register_extendr_panic_hook();
    register_lazy_matrices(dll);
    R_init_naomirs_extendr(dll);
}
