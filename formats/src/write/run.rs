//! Plain numbers in a row, gathered so that the sink is checked for room only once.

#![allow(missing_docs, reason = "public only to derived code")]

use super::{Sink, Writer};
use crate::constant::Constant;
use crate::{ByteOrder, Result, misuse};

/// Inlined, this is a few registers: its length is known at each step.
pub struct Run {
    bytes: [u8; Self::CAPACITY],
    len: usize,
    order: Option<ByteOrder>,
    backward: bool,
    lacks_order: bool,
}

impl Run {
    /// The derive keeps a run, with a tag and a length, within this.
    const CAPACITY: usize = 96;

    #[inline(always)]
    pub fn push(&mut self, number: impl Constant) {
        let Some(bytes) = number.bytes(self.order) else {
            self.lacks_order = true;
            return;
        };
        let bytes = bytes.as_ref();
        let start = if self.backward { Self::CAPACITY - self.len - bytes.len() } else { self.len };
        self.bytes[start..start + bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len();
    }
}

impl<S: Sink> Writer<'_, S> {
    #[doc(hidden)]
    #[inline(always)]
    pub fn start_run(&self) -> Run {
        Run {
            bytes: [0; Run::CAPACITY],
            len: 0,
            order: self.state.order.byte,
            backward: self.state.backward,
            lacks_order: false,
        }
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn write_run(&mut self, run: &Run) -> Result<()> {
        match (run.lacks_order, run.backward) {
            (true, _) => Err(misuse::no_byte_order(self.offset())),
            (false, true) => self.bytes(&run.bytes[Run::CAPACITY - run.len..]),
            (false, false) => self.bytes(&run.bytes[..run.len]),
        }
    }
}
