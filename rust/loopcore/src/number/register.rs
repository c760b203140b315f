//! Lanes that the processor holds in one piece, so that numbers can move between them and memory.

use num_complex::Complex64;

use super::lanes::{Lanes, methods};

/// The width of the widest register.
pub(crate) const MAX_LANES: usize = 8;

/// [`Lanes::COUNT`] is a power of two, and at most [`MAX_LANES`].
pub(crate) trait Register: Lanes {
    /// As many vectors as hold [`MAX_LANES`] doubles.
    type Line: Copy + AsRef<[Self]> + AsMut<[Self]>;
    const EMPTY_LINE: Self::Line;

    /// The first `COUNT` numbers.
    fn load(numbers: &[f64]) -> Self;
    fn store(self, numbers: &mut [f64]);
    /// Each two lanes as one number. One lane alone stores nothing.
    fn store_complex(self, numbers: &mut [Complex64]);
    /// Alternates the lanes of two vectors: first their lower halves, then the upper ones.
    fn interleave(self, other: Self) -> [Self; 2];
    /// The lanes of some vectors, one after the other.
    fn flattened(vectors: &[Self]) -> &[f64];
    /// The third and fourth double of a line in the places of the first two, and zeros after them.
    fn second_pair(line: Self::Line) -> Self::Line;
    /// Exchanges each even double of a line with the next.
    fn swap_pairs(line: Self::Line) -> Self::Line;

    #[inline(always)]
    fn to_array(self) -> [f64; MAX_LANES] {
        let mut numbers = [0.0; MAX_LANES];
        self.store(&mut numbers);
        numbers
    }

    /// Exchanges rows and columns of the first `COUNT` vectors.
    #[inline(always)]
    fn transposed(mut rows: [Self; MAX_LANES]) -> [Self; MAX_LANES] {
        for _ in 0..Self::COUNT.ilog2() {
            let before = rows;
            for i in 0..Self::COUNT / 2 {
                [rows[2 * i], rows[2 * i + 1]] = before[i].interleave(before[i + Self::COUNT / 2]);
            }
        }
        rows
    }
}

impl Register for f64 {
    type Line = [f64; MAX_LANES];
    const EMPTY_LINE: Self::Line = [0.0; MAX_LANES];

    methods! {
        load(numbers: &[f64]) -> Self = numbers[0];
        store(self, numbers: &mut [f64]) -> () = numbers[0] = self;
        store_complex(self, _: &mut [Complex64]) -> () = ();
        interleave(self, other: Self) -> [Self; 2] = [self, other];
        flattened(vectors: &[Self]) -> &[f64] = vectors;
        second_pair(line: Self::Line) -> Self::Line = [line[2], line[3], 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
        swap_pairs(line: Self::Line) -> Self::Line = std::array::from_fn(|i| line[i ^ 1]);
    }
}
