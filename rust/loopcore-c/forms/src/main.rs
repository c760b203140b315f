//! Writes the repetitive sources of the stand-ins into the current directory.

mod collier;
mod fortran;
mod looptools;

use std::{fs, io};

/// `p10`, `p21`, ..: the pairs `(i, i + d mod N)` for `d = 1, 2, ..`.
fn invariants(n: usize) -> Vec<String> {
    let pairs = (1..n).flat_map(|d| (0..n).map(move |i| (i, (i + d) % n)));
    pairs.take(n * (n - 1) / 2).map(|(i, j)| format!("p{}{}", i.max(j), i.min(j))).collect()
}

fn letter(propagators: usize) -> char {
    char::from(b'A' + propagators as u8 - 1)
}

fn main() -> io::Result<()> {
    fs::write("collier_coefs.f90", collier::coefficients())?;
    fs::write("collier_tensors.f90", collier::tensors())?;
    fs::write("looptools.c", looptools::library())?;
    fs::write("looptools.h", looptools::fortran_header())?;
    fs::write("clooptools.h", looptools::c_header())
}
