//! The only crate that touches R, and only from R's thread.

mod calibration;
mod chains;
mod convert;
mod csv;
mod declarations;
mod engine;
mod failure;
mod fitting;
mod foreign;
mod marginals;
mod outputs;
mod path;
mod pjnz;
mod sample;
mod sampling;
mod session;
mod specification;
mod target;
#[cfg(feature = "timing")]
mod timing;
#[cfg(not(feature = "timing"))]
mod timing {
    extendr_api::extendr_module! { mod timing; }
}

use extendr_api::prelude::*;

/// How many threads this process may run at once.
#[extendr]
fn native_available_threads() -> i32 {
    std::thread::available_parallelism().map_or(1, |count| count.get() as i32)
}

extendr_module! {
    mod naomirs;
    use calibration;
    use chains;
    use csv;
    use declarations;
    use engine;
    use fitting;
    use marginals;
    use outputs;
    use path;
    use pjnz;
    use sample;
    use sampling;
    use timing;
    fn native_available_threads;
}
