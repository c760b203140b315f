//! The C interface. `include/loopcore.h` is generated from these sources by `scripts/header`.
//!
//! # Safety
//!
//! Every function trusts its caller for one thing: a pointer that is not null points to as many
//! items as the other arguments say, and nothing else writes to them during the call.

#![allow(unsafe_code, reason = "a binding reads and writes its caller's memory")]
#![allow(clippy::missing_safety_doc, reason = "the contract is the same for all, and stands above")]

mod boundary;
mod float_mode;
mod integrals;
mod layout;
mod options;
mod output;
mod plan;
/// cbindgen:ignore
#[cfg(feature = "stand-ins")]
mod stand_in;

// For the Python binding.
#[doc(hidden)]
pub use float_mode::in_default_mode;
