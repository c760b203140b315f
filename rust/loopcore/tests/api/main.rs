//! The public interface, in one binary so that it is linked once.

mod allocation;
mod batches;
mod cache;
mod extremes;
mod refusals;

use loopcore::Complex64;

/// A seeded generator (SplitMix64).
struct Random(u64);

impl Random {
    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    fn below(&mut self, end: usize) -> usize {
        (self.bits() % end as u64) as usize
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// Uniform between -1 and 1.
    fn signed(&mut self) -> f64 {
        self.bits() as i64 as f64 / i64::MAX as f64
    }
}

fn real<const N: usize>(masses2: [f64; N]) -> [Complex64; N] {
    masses2.map(Complex64::from)
}

/// Massless 2 → 2 scattering at `s = 100`, all incoming.
fn scattering(angle: f64) -> [[f64; 4]; 4] {
    let (x, z) = (5.0 * angle.sin(), 5.0 * angle.cos());
    [[5.0, 0.0, 0.0, 5.0], [5.0, 0.0, 0.0, -5.0], [-5.0, -x, 0.0, -z], [-5.0, x, 0.0, z]]
}
