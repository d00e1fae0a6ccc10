//! Writing a document's records, and proving on the way that they read back as they were meant.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use std::io::Write;

use formats::stream::Feed;
use formats::{Encode, Error, ErrorKind, Limits, Result};

use super::parse::Record;
use crate::dumpalloc::Dialect;
use crate::dumpalloc::event::Step;
use crate::dumpalloc::records::{Clock, TracerRecord};

/// Writes records a piece at a time, so that a short trace is written only if all of it is sound.
pub(super) struct Scribe<W> {
    out: W,
    dialect: Dialect,
    piece: Vec<u8>,
    /// The offset of `piece`.
    offset: u64,
    records: usize,
    proof: Feed,
    /// Where each record ends that has not been read back. Only a timed one can be misread.
    unproved: VecDeque<u64>,
}

impl<W: Write> Scribe<W> {
    pub(super) fn new(out: W, dialect: Dialect, limits: Limits) -> Self {
        let (piece, unproved, proof) =
            (Vec::new(), VecDeque::new(), Feed::new().with_limits(limits));
        Self { out, dialect, piece, offset: 0, records: 0, proof, unproved }
    }

    pub(super) fn add(&mut self, record: &Record) -> Result<()> {
        const PIECE: usize = 64 << 10;
        let start = self.end();
        self.write(record).map_err(|error| {
            let offset = start + error.offset();
            error.with_offset(offset).within(self.records)
        })?;
        self.records += 1;
        if self.dialect == Dialect::Timed {
            self.unproved.push_back(self.end());
        }
        if self.piece.len() < PIECE {
            return Ok(());
        }
        self.submit()?;
        self.release()
    }

    pub(super) fn finish(mut self) -> Result<()> {
        self.submit()?;
        self.proof.close();
        self.release()
    }

    /// Appends the bytes of `record`. An error's offset counts from the first of them.
    fn write(&mut self, record: &Record) -> Result<()> {
        let record = match record {
            Record::Tagged(record) => return record.encode_into(&mut self.piece),
            Record::Tracer(record) => record,
        };
        let (TracerRecord::Header { time, .. }
        | TracerRecord::Allocation { time, .. }
        | TracerRecord::Free { time, .. }
        | TracerRecord::Object { time, .. }) = record;
        let refuse = |why| Err(Error::invalid(why, 0).within("time"));
        match (self.dialect == Dialect::Timed, time) {
            (true, Some(_)) => record.encode_into_with(&mut self.piece, Clock::Present),
            (false, None) => record.encode_into_with(&mut self.piece, Clock::Absent),
            (true, None) => refuse("every record of a timed trace needs one"),
            (false, Some(_)) => refuse("an untimed trace has no place for one"),
        }
    }

    fn end(&self) -> u64 {
        self.offset + self.piece.len() as u64
    }

    /// Hands the piece over to be read back.
    fn submit(&mut self) -> Result<()> {
        if self.offset == 0 && Dialect::detect(&self.piece).ok() != Some(self.dialect) {
            return Err(ambiguous("the first records do not identify the dialect", 0));
        }
        self.proof.push(&self.piece)
    }

    /// Reads back what has been submitted, and then writes the piece.
    fn release(&mut self) -> Result<()> {
        let mut batch = self.proof.batch();
        loop {
            let (index, end) = (self.records - self.unproved.len(), self.unproved.front().copied());
            // Where a stack ends depends on the record after it.
            let misread = |end| {
                ambiguous("the next record would be read as part of this stack", end).within(index)
            };
            match (batch.read_with::<Step, _>(&mut self.dialect), end) {
                (Ok(None), _) => break,
                (Ok(_), Some(end)) if end != batch.offset() => return Err(misread(end)),
                (Ok(_), _) => drop(self.unproved.pop_front()),
                (Err(error), Some(end)) if !is_refusal(&error) => return Err(misread(end)),
                (Err(error), _) => return Err(error),
            }
        }
        self.out.write_all(&self.piece).map_err(|error| Error::io(error, self.offset))?;
        self.offset = self.end();
        self.piece.clear();
        Ok(())
    }
}

/// Whether a record was understood, and is not allowed.
fn is_refusal(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Invalid | ErrorKind::Limit(_))
}

fn ambiguous(why: &'static str, offset: u64) -> Error {
    Error::new(ErrorKind::Ambiguous, offset).with_message(why)
}
