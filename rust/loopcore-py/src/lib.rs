//! The extension module `loopcore._native`: NumPy arrays in and out, and no physics.

mod argument;
mod call;
mod contraction;
mod gather;
mod integrals;
mod options;
mod output;
mod plan;
mod pycollier;
mod scalar;

// The module exports the C interface too, for compiled Python.
use loopcore_c as _;
use pyo3::prelude::*;

#[pymodule]
mod _native {
    use loopcore::{Layout, Method, Precision};
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::contraction::contract;
    #[pymodule_export]
    use super::integrals::{coefficients, labels, named, tensor};
    #[pymodule_export]
    use super::output::complete;
    #[pymodule_export]
    use super::plan::Plan;
    #[pymodule_export]
    use super::pycollier::Coefficient;
    #[pymodule_export]
    use super::scalar::{c0, d0, scalar};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        super::argument::load_modules(module.py())?;
        module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
        module.add("MAX_VALUES", Layout::MAX_VALUES)?;
        // The names by their codes.
        module.add("METHODS", Vec::from_iter(Method::ALL.iter().map(|method| method.name())))?;
        module.add("PRECISIONS", Vec::from_iter(Precision::ALL.iter().map(|precision| precision.name())))
    }
}
