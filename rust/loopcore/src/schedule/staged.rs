//! A result in every lane, before it is known which of them are good, and its way to the caller's rows.

use num_complex::Complex64;

use super::SlotIntegral;
use super::lockstep::Pass;
use super::queue::Job;
use crate::api::{Buffers, Layout, Origin};
use crate::evaluate::{Method, Precision};
use crate::memory;
use crate::number::{Cx, Lanes, prefetch};
use crate::output::{Part, Sink};

/// The entries of one part that are not zero.
struct Entries<L> {
    count: usize,
    places: Vec<u32>,
    /// The real and imaginary part of one lane after the other.
    values: Vec<[L; 2]>,
}

pub(super) struct Staged<L> {
    parts: [Entries<L>; 4],
    errors: [L; SlotIntegral::MAX_RANK + 1],
}

impl<L: Lanes> Sink<L> for Staged<L> {
    #[inline(always)]
    fn put(&mut self, part: Part, i: usize, value: Cx<L>) {
        let Entries { count, places, values } = &mut self.parts[part as usize];
        (places[*count], values[*count]) = (i as u32, value.re.interleave(value.im));
        *count += 1;
    }

    #[inline(always)]
    fn put_error(&mut self, rank: usize, error: L) {
        self.errors[rank] = error;
    }
}

impl<L: Lanes> Staged<L> {
    pub fn new() -> Self {
        let parts = [(); 4].map(|()| Entries { count: 0, places: Vec::new(), values: Vec::new() });
        Self { parts, errors: [L::ZEROS; _] }
    }

    /// Makes room for the next result. Long rows are fetched meanwhile, of the parts that the last one had.
    #[inline(always)]
    pub fn expect(&mut self, layout: &Layout, jobs: &[Job], out: &Buffers) {
        let entries = layout.entries();
        for (part, target) in self.parts.iter_mut().zip([&*out.finite, out.uv, out.ir1, out.ir2]) {
            if L::COUNT > 1 && entries > 2 && 2 * part.count > entries {
                for job in jobs {
                    prefetch(
                        target.get(job.event() * entries..(job.event() + 1) * entries).unwrap_or_default(),
                    );
                }
            }
            part.count = 0;
            if part.places.len() < entries {
                memory::lengthen(&mut part.values, entries, [L::ZEROS; 2]);
                memory::lengthen(&mut part.places, entries, 0);
            }
        }
    }

    /// Copies the `lanes` to their rows.
    #[inline(always)]
    pub fn deliver(&self, layout: &Layout, jobs: &[Job], lanes: u32, pass: Pass, out: &mut Buffers) {
        let is_closed = layout.propagators() == 2 || layout.rank() == 0;
        let origin = Origin {
            method: match pass.by_recurrence {
                true => Method::Recurrence,
                false if is_closed => Method::ClosedForm,
                false => Method::Pv,
            },
            precision: if pass.is_wide { Precision::DoubleDouble } else { Precision::Double },
        };
        let (entries, ranks) = (layout.entries(), layout.rank() + 1);
        let Buffers { finite, uv, ir1, ir2, error, origin: origins } = out;
        for (part, target) in self.parts.iter().zip([finite, uv, ir1, ir2]) {
            if part.count == 0 || target.is_empty() {
                continue;
            }
            for (&place, value) in part.places[..part.count].iter().zip(&part.values) {
                let (numbers, target) = (&L::flattened(value)[..2 * L::COUNT], &mut target[place as usize..]);
                each_row::<L>(
                    jobs,
                    lanes,
                    #[inline(always)]
                    |lane, row| {
                        target[row * entries] = Complex64::new(numbers[2 * lane], numbers[2 * lane + 1]);
                    },
                );
            }
        }
        for rank in 0..if error.is_empty() { 0 } else { ranks } {
            let errors = self.errors[rank].to_array();
            each_row::<L>(
                jobs,
                lanes,
                #[inline(always)]
                |lane, row| error[row * ranks + rank] = errors[lane],
            );
        }
        if !origins.is_empty() {
            each_row::<L>(
                jobs,
                lanes,
                #[inline(always)]
                |_, row| origins[row] = origin,
            );
        }
    }
}

/// Calls `visit(lane, row)` for some lanes. Usually it is all of them, and then without a branch.
#[inline(always)]
fn each_row<L: Lanes>(jobs: &[Job], lanes: u32, mut visit: impl FnMut(usize, usize)) {
    if lanes == (1 << L::COUNT) - 1 {
        for (lane, job) in jobs[..L::COUNT].iter().enumerate() {
            visit(lane, job.event());
        }
    } else {
        for lane in (0..L::COUNT).filter(|lane| lanes >> lane & 1 == 1) {
            visit(lane, jobs[lane].event());
        }
    }
}
