//! Integrals of one and two points, which have closed forms at every rank. The notation is that of
//! [`crate::reduction`].

pub(crate) mod bubble;
pub(crate) mod continued;
pub(crate) mod derivative;
pub(crate) mod moments;
pub(crate) mod tadpole;
