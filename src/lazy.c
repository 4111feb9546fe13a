// The matrices of `$sample`, which compute their values when they are first read.
//
// R calls these methods in the middle of routines such as order(), which no R code may enter again.
// So the values come from Rust alone. This is C because R may jump out of any of the methods.
//
// A matrix's first datum is its recipe, list(origin, name, length). Its second is one of the states
// below or, once something holds a pointer to them, its values.
#include <string.h>

#include "naomirs.h"
#include <R_ext/Altrep.h>

#define UNREAD R_NilValue
#define GLANCED_AT R_DimSymbol

static R_altrep_class_t lazy_class;
// Holds the matrix last read without a pointer, and its values, so that one pass over many holds
// only one. The reference is weak, and goes when their origin does.
static SEXP glance;

static R_xlen_t lazy_length(SEXP x) {
    return (R_xlen_t) Rf_asReal(VECTOR_ELT(R_altrep_data1(x), 2));
}

static SEXP call_package(const char *function, SEXP argument) {
    SEXP package = PROTECT(R_FindNamespace(PROTECT(Rf_mkString("naomirs"))));
    SEXP value = Rf_eval(PROTECT(Rf_lang2(Rf_install(function), argument)), package);
    UNPROTECT(3);
    return value;
}

static SEXP values_at_a_glance(SEXP x) {
    SEXP last = R_WeakRefValue(CAR(glance));
    return last != R_NilValue && CAR(last) == x ? CDR(last) : NULL;
}

static SEXP compute(SEXP x) {
    SEXP values = PROTECT(Rf_allocVector(REALSXP, lazy_length(x)));
    SEXP response = PROTECT(wrap__native_sample_values(R_altrep_data1(x), values));
    if (XLENGTH(response) > 1) {
        // This raises the failure as an error, so the routine that asked does not go on.
        call_package("unwrap", response);
    }
    UNPROTECT(2);
    return values;
}

static SEXP kept_values(SEXP x) {
    if (TYPEOF(R_altrep_data2(x)) != REALSXP) {
        SEXP values = values_at_a_glance(x);
        R_set_altrep_data2(x, values ? values : compute(x));
    }
    return R_altrep_data2(x);
}

// A matrix that is needed again after losing its place is kept, or two could take turns forever.
static SEXP glanced_values(SEXP x) {
    if (R_altrep_data2(x) == UNREAD) {
        R_RunWeakRefFinalizer(CAR(glance));
        SEXP last = PROTECT(Rf_cons(x, PROTECT(compute(x))));
        SETCAR(glance, R_MakeWeakRef(VECTOR_ELT(R_altrep_data1(x), 0), last, R_NilValue, FALSE));
        R_set_altrep_data2(x, GLANCED_AT);
        UNPROTECT(2);
    }
    SEXP values = values_at_a_glance(x);
    return values ? values : kept_values(x);
}

static void *lazy_pointer(SEXP x, Rboolean is_writable) {
    return REAL(kept_values(x));
}

static const void *lazy_pointer_if_kept(SEXP x) {
    return TYPEOF(R_altrep_data2(x)) == REALSXP ? REAL(R_altrep_data2(x)) : NULL;
}

static double lazy_element(SEXP x, R_xlen_t i) {
    return REAL(glanced_values(x))[i];
}

static R_xlen_t lazy_region(SEXP x, R_xlen_t start, R_xlen_t count, double *buffer) {
    return REAL_GET_REGION(glanced_values(x), start, count, buffer);
}

static SEXP lazy_copy(SEXP x, Rboolean is_deep) {
    SEXP copy = PROTECT(Rf_allocVector(REALSXP, lazy_length(x)));
    memcpy(REAL(copy), REAL(glanced_values(x)), XLENGTH(copy) * sizeof(double));
    UNPROTECT(1);
    return copy;
}

// R copies an immutable vector before changing it, so a lazy matrix is always as its recipe says.
static SEXP from_recipe(SEXP recipe) {
    SEXP x = R_new_altrep(lazy_class, recipe, UNREAD);
    MARK_NOT_MUTABLE(x);
    return x;
}

// Opening a file is no access to a vector, so R code may run. It gives a recipe, or plain numbers.
static SEXP from_file(SEXP class, SEXP saved) {
    SEXP opened = PROTECT(call_package("open_recipe", saved));
    SEXP x = TYPEOF(opened) == VECSXP ? from_recipe(opened) : opened;
    UNPROTECT(1);
    return x;
}

// From a recipe and a pairlist of attributes, which R could not set without computing a copy.
SEXP new_lazy(SEXP arguments) {
    SEXP x = PROTECT(from_recipe(CADR(arguments)));
    for (SEXP rest = CADDR(arguments); rest != R_NilValue; rest = CDR(rest)) {
        Rf_setAttrib(x, TAG(rest), CAR(rest));
    }
    UNPROTECT(1);
    return x;
}

SEXP lazy_recipe(SEXP arguments) {
    SEXP x = CADR(arguments);
    return R_altrep_inherits(x, lazy_class) ? R_altrep_data1(x) : R_NilValue;
}

void register_lazy_matrices(DllInfo *dll) {
    glance = Rf_list1(R_MakeWeakRef(R_NilValue, R_NilValue, R_NilValue, FALSE));
    R_PreserveObject(glance);
    lazy_class = R_make_altreal_class("lazy_matrix", "naomirs", dll);
    R_set_altrep_Length_method(lazy_class, lazy_length);
    R_set_altrep_Duplicate_method(lazy_class, lazy_copy);
    R_set_altrep_Serialized_state_method(lazy_class, R_altrep_data1);
    R_set_altrep_Unserialize_method(lazy_class, from_file);
    R_set_altvec_Dataptr_method(lazy_class, lazy_pointer);
    R_set_altvec_Dataptr_or_null_method(lazy_class, lazy_pointer_if_kept);
    R_set_altreal_Elt_method(lazy_class, lazy_element);
    R_set_altreal_Get_region_method(lazy_class, lazy_region);
}
