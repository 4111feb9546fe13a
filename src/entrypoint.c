// R looks for this name when it loads the library, and the call keeps the linker from dropping Rust's code.
void R_init_naomirs_extendr(void *dll);

void R_init_naomirs(void *dll) {
    R_init_naomirs_extendr(dll);
}
