// Calls R from Rust, so that the caller's handlers see every condition as it is signalled.
//
// An error, an interrupt or an exiting handler makes R jump, which Rust's frames do not allow. So the
// jump is held here, and R resumes it once the native call has returned.
#include <setjmp.h>

#include "naomirs.h"

static SEXP evaluate(void *call) {
    return Rf_eval(call, R_GlobalEnv);
}

static void land(void *landing, Rboolean is_jumping) {
    if (is_jumping) {
        longjmp(*(jmp_buf *) landing, 1);
    }
}

// After a jump the value is NULL, and the environment `held` has the `jump`.
SEXP naomirs_call_back(SEXP call, SEXP held) {
    SEXP jump = PROTECT(R_MakeUnwindCont());
    jmp_buf landing;
    if (setjmp(landing)) {
        Rf_defineVar(Rf_install("jump"), jump, held);
        UNPROTECT(1);
        return R_NilValue;
    }
    SEXP value = R_UnwindProtect(evaluate, call, land, &landing, jump);
    UNPROTECT(1);
    return value;
}

SEXP resume_jump(SEXP arguments) {
    R_ContinueUnwind(CADR(arguments));
}

// R has no function for this: `Sys.sleep(0)` looks for no interrupt on Windows.
SEXP check_interrupt(SEXP arguments) {
    R_CheckUserInterrupt();
    return R_NilValue;
}
