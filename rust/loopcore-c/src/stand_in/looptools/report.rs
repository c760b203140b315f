//! Messages on standard error, a bounded number of each kind.

use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Each has its own limit, so that many of one kind do not hide the first of another.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    Refusal,
    Unreliable,
    /// The arguments were probably not meant as they were taken.
    Doubt,
}

const NAMES: [&str; 3] = ["refused calls", "integrals without a reliable value", "doubtful arguments"];
const LIMIT: u64 = 10;

static COUNTS: [AtomicU64; 3] = [const { AtomicU64::new(0) }; 3];

#[cold]
pub(super) fn write(kind: Kind, message: impl FnOnce() -> String) {
    let count = COUNTS[kind as usize].fetch_add(1, Relaxed) + 1;
    if count <= LIMIT {
        let last = if count == LIMIT { " (the last message of its kind; ltexi counts them all)" } else { "" };
        _ = writeln!(io::stderr(), "loopcore: {}{last}", message());
    }
}

/// `ltexi`.
#[unsafe(no_mangle)]
extern "C" fn loopcore_looptools_summarise() {
    for (count, name) in COUNTS.iter().map(|count| count.load(Relaxed)).zip(NAMES) {
        if count > 0 {
            _ = writeln!(io::stderr(), "loopcore: {name}: {count}");
        }
    }
}
