//! LLVM's bitstream container, for any format that is built on it.
//!
//! The records of a block are the variants of one enum, whose declaration is their abbreviations.
//! The writer defines those from it. The reader compares each abbreviation of a file with it, once:
//! where they agree the derived reader runs on the bits, and elsewhere on the operands.
//!
//! ```
//! use formats::{Decode, Describe, Encode, Limits};
//! use formats_schemas::sdkdb::bitstream::{self, BlockKind, Entry, Schema, Stream};
//!
//! #[derive(Clone, Copy, Debug, PartialEq, Decode, Encode, Describe)]
//! #[format(lsb_first, tag_type = u32, vbr = 6)]
//! enum Note {
//!     #[format(tag = 1)]
//!     Line(#[format(vbr = 6)] u32),
//! }
//! static SCHEMA: Schema = Schema::new(&[BlockKind::of::<Note>(8, "NOTES", 3)]);
//!
//! let bytes = bitstream::write(*b"DEMO", |file| {
//!     file.block(8, 3, |block| {
//!         block.declare::<Note>()?;
//!         block.record(&Note::Line(900))
//!     })
//! })?;
//!
//! let stream = Stream::new(&bytes, &SCHEMA, Limits::DEFAULT);
//! let block = stream.next_block(&mut stream.reader_at(4)?)?.unwrap();
//! let mut notes = Vec::new();
//! stream.read(&block, &stream.budget(), |entry: Entry<Note>| {
//!     if let Entry::Record(note, _) = entry {
//!         notes.push(*note);
//!     }
//!     Ok(())
//! })?;
//! assert_eq!(notes, [Note::Line(900)]);
//! # Ok::<(), formats::Error>(())
//! ```

#[cfg(feature = "alloc")]
mod abbreviation;
#[cfg(feature = "alloc")]
mod budget;
#[cfg(feature = "alloc")]
mod raw;
#[cfg(feature = "alloc")]
mod read;
#[cfg(feature = "alloc")]
mod schema;
mod wire;
#[cfg(feature = "alloc")]
mod write;

#[cfg(feature = "alloc")]
pub(super) use read::each_entry;
pub use wire::{Blob, BlockHeader, Encoding, Operand};
#[cfg(feature = "alloc")]
pub use {
    abbreviation::Abbreviation,
    budget::Budget,
    raw::RawRecord,
    read::{Block, Entry, Stream},
    schema::{BlockKind, Records, Schema, Undeclared},
    write::{BlockWriter, write},
};

/// The id of the block that holds the abbreviations and names of the others.
pub const BLOCK_INFO: u32 = 0;
