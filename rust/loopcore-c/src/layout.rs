//! How many entries a result has, and where each stands.

use std::ffi::{c_char, c_int};

use loopcore::Layout;

use crate::boundary::{Fault, Status, given, status_of, text};

/// What the entries of a result are. They come by rank, and then by sorted indices.
pub type Quantity = c_int;

/// Coefficients, and their derivatives: "0", "1", "2", "00", "11", "12", ..
pub const LOOPCORE_COEFFICIENTS: Quantity = 0;
/// Contravariant components: "", "0", "1", "2", "3", "00", "01", ..
pub const LOOPCORE_TENSOR: Quantity = 1;

fn layout(quantity: Quantity, propagators: usize, rank: usize) -> Result<Layout, Fault> {
    let quantity = match quantity {
        LOOPCORE_COEFFICIENTS => loopcore::Quantity::Coefficients,
        LOOPCORE_TENSOR => loopcore::Quantity::Tensor,
        _ => return Err(Fault::bad("quantity", "expected LOOPCORE_COEFFICIENTS or LOOPCORE_TENSOR")),
    };
    Ok(Layout::new(quantity, propagators, rank)?)
}

/// The number of entries of all ranks up to `rank`.
#[unsafe(no_mangle)]
pub extern "C" fn loopcore_entries(
    quantity: Quantity,
    propagators: usize,
    rank: usize,
    entries: Option<&mut usize>,
) -> Status {
    status_of(|| {
        *given("entries", entries)? = layout(quantity, propagators, rank)?.entries();
        Ok(())
    })
}

/// Where the entry with these indices stands, at whatever rank; their order is free. This is a
/// search, so look positions up outside a loop over points.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn loopcore_position(
    quantity: Quantity,
    propagators: usize,
    label: *const c_char,
    position: Option<&mut usize>,
) -> Status {
    status_of(|| {
        // SAFETY: the crate's contract.
        let label = unsafe { text("label", label) }?;
        *given("position", position)? = layout(quantity, propagators, label.len())?.position(&label)?;
        Ok(())
    })
}
