//! Where messages go, and how many. A file is made only when there is something to write in it.

use std::ffi::c_char;
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use loopcore::Layout;

use crate::boundary::array;

/// The order of `collier/native.f90`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Topic {
    Errors,
    /// Integrals whose error in mode 3 is above the check accuracy.
    Checks,
    /// Integrals whose error is above the critical accuracy.
    CriticalPoints,
}

const FILES: [&str; 3] = ["ErrOut.cll", "CheckOut.cll", "CritPointsOut.cll"];
/// The folder for files that were asked for without naming one.
const DEFAULT_FOLDER: &str = "output_cll";
/// Integrals are counted by their number of propagators. Derivatives, and all errors, count as 0.
const CLASSES: usize = Layout::MAX_PROPAGATORS + 1;

/// Writes a line to a Fortran unit. Returns false if the unit is not open.
type WriteToUnit = extern "C" fn(unit: i32, text: *const c_char, length: i32) -> bool;

#[derive(Clone, Copy)]
struct Stream {
    is_on: bool,
    unit: Option<(i32, WriteToUnit)>,
    limits: [i32; CLASSES],
    counts: [i32; CLASSES],
    /// Whether its file has been emptied of an earlier run's lines.
    is_started: bool,
}

impl Stream {
    const fn new(is_on: bool, limit: i32) -> Self {
        Self { is_on, unit: None, limits: [limit; CLASSES], counts: [0; CLASSES], is_started: false }
    }
}

struct Log {
    streams: [Stream; 3],
    /// `None` if none was named, and empty if files were refused.
    folder: Option<PathBuf>,
    allows_files: bool,
}

const FRESH: Log = Log {
    streams: [Stream::new(true, 100), Stream::new(true, 50), Stream::new(false, 50)],
    folder: None,
    allows_files: true,
};
static LOG: Mutex<Log> = Mutex::new(FRESH);

fn log() -> MutexGuard<'static, Log> {
    LOG.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Log {
    /// Writes to the topic's unit, or else to its file. Returns false if it has neither.
    fn deliver(&mut self, topic: Topic, line: &str) -> bool {
        let stream = &mut self.streams[topic as usize];
        if stream.unit.is_some_and(|(unit, write)| write(unit, line.as_ptr().cast(), line.len() as i32)) {
            return true;
        }
        // To switch monitoring on is to ask for its file.
        let folder = self.folder.clone().or((topic == Topic::CriticalPoints).then(|| DEFAULT_FOLDER.into()));
        let Some(folder) = folder.filter(|folder| self.allows_files && !folder.as_os_str().is_empty()) else {
            return false;
        };
        let appends = std::mem::replace(&mut stream.is_started, true);
        let written = fs::create_dir_all(&folder).and_then(|()| {
            let path = folder.join(FILES[topic as usize]);
            let mut file =
                OpenOptions::new().create(true).write(true).append(appends).truncate(!appends).open(path)?;
            writeln!(file, "{line}")
        });
        written.is_ok()
    }
}

fn to_stderr(line: &str) {
    _ = writeln!(io::stderr(), "{line}");
}

/// Writes a message unless the limit of its `class` is reached.
#[cold]
pub(super) fn write(topic: Topic, class: usize, message: impl FnOnce() -> String) {
    let mut log = log();
    let stream = &mut log.streams[topic as usize];
    if !stream.is_on || stream.counts[class] >= stream.limits[class] {
        return;
    }
    stream.counts[class] += 1;
    let last =
        if stream.counts[class] == stream.limits[class] { " (the last message of its kind)" } else { "" };
    let line = format!("loopcore: {}{last}", message());
    if !log.deliver(topic, &line) && topic == Topic::Errors {
        to_stderr(&line);
    }
}

pub(super) fn error(message: impl FnOnce() -> String) {
    write(Topic::Errors, 0, message);
}

/// The reason for a stop is never held back.
pub(super) fn last_words(message: &str) {
    let line = format!("loopcore: {message}");
    log().deliver(Topic::Errors, &line);
    to_stderr(&line);
}

fn change_stream(topic: i32, change: impl FnOnce(&mut Stream)) {
    log().streams.get_mut(topic as usize).map(change);
}

/// The part of `Init_cll` that `noreset` prevents.
#[unsafe(no_mangle)]
extern "C" fn loopcore_collier_log_reset() {
    let mut log = log();
    let monitoring = log.streams[Topic::CriticalPoints as usize];
    *log = FRESH;
    log.streams[Topic::CriticalPoints as usize] = monitoring;
}

#[unsafe(no_mangle)]
unsafe extern "C" fn loopcore_collier_log_folder(name: *const u8, length: i32) {
    // SAFETY: the crate's contract.
    let name = unsafe { array("folder", name, length.max(0) as usize) }.unwrap_or_default();
    let mut log = log();
    log.folder = Some(String::from_utf8_lossy(name).as_ref().into());
    log.streams.iter_mut().for_each(|stream| stream.is_started = false);
}

#[unsafe(no_mangle)]
extern "C" fn loopcore_collier_log_files(allows_files: bool) {
    let mut log = log();
    log.allows_files = allows_files;
    if allows_files && log.folder.as_ref().is_none_or(|folder| folder.as_os_str().is_empty()) {
        log.folder = Some(DEFAULT_FOLDER.into());
    }
}

#[unsafe(no_mangle)]
extern "C" fn loopcore_collier_log_switch(topic: i32, is_on: bool) {
    change_stream(topic, |stream| stream.is_on = is_on);
}

/// Without a function to `write` with, the topic goes back to its file.
#[unsafe(no_mangle)]
extern "C" fn loopcore_collier_log_unit(topic: i32, unit: i32, write: Option<WriteToUnit>) {
    change_stream(topic, |stream| stream.unit = write.map(|write| (unit, write)));
}

#[unsafe(no_mangle)]
extern "C" fn loopcore_collier_log_limit(topic: i32, class: i32, limit: i32) {
    change_stream(topic, |stream| {
        stream.limits.get_mut(class as usize).into_iter().for_each(|own| *own = limit)
    });
}

#[unsafe(no_mangle)]
extern "C" fn loopcore_collier_log_count(topic: i32, class: i32, count: i32) {
    change_stream(topic, |stream| {
        stream.counts.get_mut(class as usize).into_iter().for_each(|own| *own = count)
    });
}
