//! Real and complex numbers in every precision and lane width, with logarithms and dilogarithms.
//!
//! A number on the negative real axis stands for that number minus `i0`, whatever the sign of its
//! zero imaginary part: its logarithm has the imaginary part `-π`.
//!
//! Each lane gets the bits that it would get alone. Where lanes would take different branches, a
//! formula either computes both and chooses by a [`Mask`], or leaves some lanes behind at a [`Fork`].

mod complex;
mod dilog;
mod dispatch;
mod double;
mod double_double;
mod fork;
mod lanes;
mod ln;
mod real;
mod register;
mod tables;
#[cfg(test)]
mod tests;
mod triple_double;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod vector;
mod wide;

pub(crate) use complex::Cx;
pub(crate) use dilog::{Dilog, DilogSum};
pub(crate) use dispatch::{
    Kernel, accelerated, fast, inline_up_to, inlined, prefetch, vectorised, vectorised_for,
};
pub(crate) use double_double::{Dd, TwoWords};
pub(crate) use fork::Fork;
pub(crate) use lanes::{Choose, Lanes, Mask};
pub(crate) use real::{MaskOf, Number, Real};
pub(crate) use register::{MAX_LANES, Register};
pub(crate) use triple_double::ThreeWords;
pub(crate) use wide::Wide;
