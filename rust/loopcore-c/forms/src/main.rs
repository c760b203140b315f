//! Writes the repetitive sources of the stand-ins into the current directory.

mod collier;
mod fortran;

use std::{fs, io};

fn main() -> io::Result<()> {
    fs::write("collier_coefs.f90", collier::coefficients())?;
    fs::write("collier_tensors.f90", collier::tensors())
}
