//! Bytes from the operating system, with progress, and an end that a signal can bring forward.

use std::fs::File;
use std::io::{self, Read};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on SIGINT and SIGTERM end the input, so that a live stream gets its report. A second
/// signal ends the program.
pub fn end_input_on_signal() -> io::Result<()> {
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_default(signal, INTERRUPTED.clone())?;
        signal_hook::flag::register(signal, INTERRUPTED.clone())?;
    }
    Ok(())
}

/// Whether a signal has ended the input. After this call, any signal ends the program.
pub fn was_interrupted() -> bool {
    INTERRUPTED.swap(true, Ordering::Relaxed)
}

/// A standard stream as a file, without the buffer that would hide waiting bytes from `poll`.
#[cfg(unix)]
pub fn duplicate(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
pub fn duplicate(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

pub struct Source {
    file: File,
    /// Whether a read could wait for ever, as on a pipe.
    may_block: bool,
    progress: Progress,
}

/// How much of a source has been read.
#[derive(Clone)]
pub struct Progress(ProgressBar);

impl Source {
    pub fn new(file: File) -> Self {
        let size = file
            .metadata()
            .ok()
            .filter(|metadata| metadata.is_file())
            .map(|metadata| metadata.len());
        Self {
            file,
            may_block: size.is_none(),
            progress: Progress(ProgressBar::with_draw_target(size, ProgressDrawTarget::hidden())),
        }
    }

    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    /// Waits a short while for bytes. A signal would not end a plain `read`.
    #[cfg(unix)]
    fn is_ready(&self) -> io::Result<bool> {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        match poll(
            &mut [PollFd::new(&self.file, PollFlags::IN)],
            Some(&Timespec { tv_sec: 0, tv_nsec: 200_000_000 }),
        ) {
            Err(rustix::io::Errno::INTR) => Ok(false),
            ready => Ok(ready? > 0),
        }
    }

    #[cfg(not(unix))]
    fn is_ready(&self) -> io::Result<bool> {
        Ok(true)
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !INTERRUPTED.load(Ordering::Relaxed) {
            if !self.may_block || self.is_ready()? {
                return self.file.read(buffer).inspect(|len| self.progress.0.inc(*len as u64));
            }
        }
        Ok(0)
    }
}

impl Progress {
    pub(crate) fn none() -> Self {
        Self(ProgressBar::hidden())
    }

    /// Runs `read` with progress on a terminal, unless the source is known to be short.
    pub fn shown<T>(&self, read: impl FnOnce() -> T) -> T {
        const LONG: u64 = 16 << 20;
        let template = match self.0.length() {
            Some(..LONG) => return read(),
            Some(_) => "{wide_bar} {binary_bytes} of {binary_total_bytes}, {eta} left",
            None => "{binary_bytes} read; Ctrl-C reports on that much",
        };
        self.0.set_style(
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
        );
        self.0.set_draw_target(ProgressDrawTarget::stderr());
        let result = read();
        self.0.finish_and_clear();
        result
    }
}
