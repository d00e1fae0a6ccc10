//! The records of a flat value.

use core::iter::FusedIterator;

use formats::{Decode, Describe, Encode, Error, ErrorKind, Forward, Mode, Reader, Result};

use super::{Label, SymbolId, Word, WordSize};

/// A step of a flat value. A cons or an array comes before what it holds.
#[derive(Clone, Copy, Debug, PartialEq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(big, tag_type = u8, context(size: WordSize))]
#[non_exhaustive]
pub enum Token<'a> {
    /// A pair. Its head and its tail follow.
    #[format(tag = 0x01)]
    Cons,
    /// A symbol by its id.
    #[format(tag = 0x02)]
    SymbolId(#[format(context = size)] SymbolId),
    /// A symbol by its name.
    #[format(tag = 0x03)]
    SymbolName(#[format(terminator = 0)] &'a [u8]),
    /// A byte.
    #[format(tag = 0x04)]
    Byte(u8),
    /// The small signed integer of a 32-bit build.
    #[format(tag = 0x05)]
    I28(i32),
    /// The small unsigned integer of a 32-bit build.
    #[format(tag = 0x06)]
    U28(u32),
    /// A signed 32-bit integer.
    #[format(tag = 0x07)]
    I32(i32),
    /// An unsigned 32-bit integer.
    #[format(tag = 0x08)]
    U32(u32),
    /// A 32-bit float.
    #[format(tag = 0x09)]
    F32(f32),
    /// A signed 64-bit integer.
    #[format(tag = 0x0a)]
    I64(i64),
    /// An unsigned 64-bit integer.
    #[format(tag = 0x0b)]
    U64(u64),
    /// A 64-bit float.
    #[format(tag = 0x0c)]
    F64(f64),
    /// A byte array, or a string with its NUL.
    #[format(tag = 0x0d)]
    Bytes(#[format(len_prefix = u32)] &'a [u8]),
    /// The small signed integer of a 64-bit build.
    #[format(tag = 0x0e)]
    I56(i64),
    /// The small unsigned integer of a 64-bit build.
    #[format(tag = 0x0f)]
    U56(u64),
    /// A pointer into the constant heap of the image.
    #[format(tag = 0x10)]
    Constant(#[format(context = size)] Word),
    /// An array. This many values follow.
    #[format(tag = 0x1f)]
    Array(u32),
    /// Gives a label to the value that follows.
    #[format(tag = 0x20)]
    Shared(#[format(context = size)] Label),
    /// The value that has this label.
    #[format(tag = 0x21)]
    Ref(#[format(context = size)] Label),
}

/// The tokens of one flat value. It ends with the value, or after an error.
///
/// ```
/// use formats_schemas::lispbm::records::{Token, Tokens, WordSize};
///
/// let mut tokens = Tokens::new(b"\x01\x04\x07\x03nil\0rest", WordSize::Bits32);
/// let list: Vec<_> = tokens.by_ref().collect::<Result<_, _>>()?;
/// assert_eq!(list, [Token::Cons, Token::Byte(7), Token::SymbolName(b"nil")]);
/// assert_eq!(tokens.remainder(), b"rest");
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone)]
pub struct Tokens<'a, M = Forward> {
    reader: Reader<'a, M>,
    size: WordSize,
    index: usize,
    /// How many values are yet to start.
    awaited: u64,
}

impl<'a> Tokens<'a> {
    /// The tokens of the value at the start of `bytes`.
    #[inline]
    pub fn new(bytes: &'a [u8], size: WordSize) -> Self {
        Self::from_reader(Reader::new(bytes), size)
    }
}

impl<'a, M: Mode> Tokens<'a, M> {
    /// The tokens of the value at which `reader` stands.
    #[inline]
    pub fn from_reader(reader: Reader<'a, M>, size: WordSize) -> Self {
        Self { reader, size, index: 0, awaited: 1 }
    }

    /// Where the next token starts.
    #[inline]
    pub fn offset(&self) -> u64 {
        self.reader.offset()
    }

    /// The bytes that have not been read.
    #[inline]
    pub fn remainder(&self) -> &'a [u8] {
        self.reader.remainder()
    }

    #[inline(always)]
    fn read(&mut self) -> Result<Token<'a>> {
        let size = self.size;
        let token = self.reader.within(
            self.index,
            #[inline(always)]
            |reader| reader.read_with(size),
        )?;
        match token {
            Token::Cons => self.awaited += 1,
            Token::Shared(_) => {}
            Token::Array(len) => {
                self.awaited += u64::from(len);
                self.awaited -= 1;
                // No value is shorter than two bytes, so a count that passes is safe to allocate.
                let missing = (self.awaited * 2).saturating_sub(self.remainder().len() as u64);
                if missing > 0 {
                    let needed = usize::try_from(missing).unwrap_or(usize::MAX);
                    let error = Error::new(ErrorKind::Incomplete { needed }, self.offset() - 4);
                    return Err(error.within(self.index));
                }
            }
            _ => self.awaited -= 1,
        }
        Ok(token)
    }
}

impl<'a, M: Mode> Iterator for Tokens<'a, M> {
    type Item = Result<Token<'a>>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.awaited == 0 {
            return None;
        }
        let token = self.read();
        self.index += 1;
        Some(token.map_err(|error| {
            self.awaited = 0;
            error.within("tokens")
        }))
    }
}

impl<M: Mode> FusedIterator for Tokens<'_, M> {}

impl<M: Mode> core::fmt::Debug for Tokens<'_, M> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Tokens").field("offset", &self.offset()).finish_non_exhaustive()
    }
}
