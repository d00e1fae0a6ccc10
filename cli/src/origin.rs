//! A way back to an input's bytes, for a second look once reading has failed.

use std::fs::File;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub enum Origin {
    File(Arc<File>),
    /// A pipe cannot be read again, so this is what was kept of it.
    Start(Arc<[u8]>),
}

impl Origin {
    pub fn start_of(bytes: &[u8]) -> Self {
        const MOST_KEPT: usize = 4 << 20;
        Self::Start(bytes[..bytes.len().min(MOST_KEPT)].into())
    }
}
