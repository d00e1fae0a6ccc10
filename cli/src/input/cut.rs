//! Reading what comes before a stream's failure.

use std::io::{self, Read};
use std::sync::{Arc, Mutex};

use formats::Error;

/// The failure that has ended a stream, once that has happened.
#[derive(Clone, Default)]
pub struct Cut(Arc<Mutex<Option<Error>>>);

impl Cut {
    /// `stream`, which stands at `offset`, with an end in place of a failure.
    pub fn watch<R: Read>(&self, stream: R, offset: u64) -> impl Read + use<R> {
        UntilFailure { stream: Some(stream), offset, cut: self.clone() }
    }

    pub fn take(&self) -> Option<Error> {
        self.0.lock().ok()?.take()
    }
}

struct UntilFailure<R> {
    stream: Option<R>,
    offset: u64,
    cut: Cut,
}

impl<R: Read> Read for UntilFailure<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.stream.as_mut().map_or(Ok(0), |stream| stream.read(buffer)) {
            Err(error) if error.kind() != io::ErrorKind::Interrupted => {
                self.stream = None;
                if let Ok(mut cut) = self.cut.0.lock() {
                    *cut = Some(Error::io(error, self.offset));
                }
                Ok(0)
            }
            read => read.inspect(|len| self.offset += *len as u64),
        }
    }
}
