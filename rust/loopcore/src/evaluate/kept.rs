//! A result that is set aside while another way is tried.

use num_complex::Complex64;

use crate::memory;
use crate::output::Output;

#[derive(Default)]
pub(super) struct Kept {
    /// The finite part and the three poles.
    parts: [Vec<Complex64>; 4],
    error: Vec<f64>,
}

impl Kept {
    /// Copies a result, and leaves its place ready for the next.
    pub fn take_from(&mut self, out: &mut Output) {
        for (kept, part) in self.parts.iter_mut().zip([&*out.finite, out.uv, out.ir1, out.ir2]) {
            kept.clear();
            memory::reserve(kept, part.len());
            kept.extend_from_slice(part);
        }
        self.error.clear();
        self.error.extend_from_slice(out.error);
        out.clear_poles();
    }

    /// Puts the kept result back if the new one is worse, and says so. One without a safe digit
    /// stays away: the new one may have found that the integral does not exist.
    pub fn restore_if_better(&self, out: &mut Output) -> bool {
        let worst = |errors: &[f64]| errors.iter().fold(0.0, |worst, &error| error.max(worst));
        let safe_ranks =
            |errors: &[f64]| errors.iter().filter(|&&error| error < super::solver::NO_DIGITS).count();
        let (kept, new) = (safe_ranks(&self.error), safe_ranks(out.error));
        let is_better = kept > new || (kept == self.error.len() && worst(&self.error) < worst(out.error));
        if is_better {
            for (kept, part) in self.parts.iter().zip([&mut *out.finite, out.uv, out.ir1, out.ir2]) {
                part.copy_from_slice(kept);
            }
            out.error.copy_from_slice(&self.error);
        }
        is_better
    }

    /// Room for a result with all its poles, of the size of `like`.
    pub fn output_like(&mut self, like: &Output) -> Output<'_> {
        for part in &mut self.parts {
            part.clear();
            memory::lengthen(part, like.finite.len(), Complex64::ZERO);
        }
        self.error.resize(like.error.len(), 0.0);
        let [finite, uv, ir1, ir2] = &mut self.parts;
        Output { finite, uv, ir1, ir2, error: &mut self.error }
    }
}
