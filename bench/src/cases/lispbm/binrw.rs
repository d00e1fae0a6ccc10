//! binrw reads only forward, so each field is found by seeking. Its tokens are a derived enum.

use std::io::Cursor;

use binrw::{BinRead, BinReaderExt, BinResult, NullString, binread};

use super::{mix, weigh};

#[derive(BinRead)]
#[br(import(wide: bool))]
struct Native(#[br(parse_with = native, args(wide))] u64);

#[binrw::parser(reader, endian)]
fn native(wide: bool) -> BinResult<u64> {
    if wide { reader.read_type(endian) } else { reader.read_type::<u32>(endian).map(u64::from) }
}

// Without `return_unexpected_error`, every variant that does not match would keep its error.
#[binread]
#[br(big, import(wide: bool), return_unexpected_error)]
enum Token {
    #[br(magic = 0x01_u8)]
    Cons,
    #[br(magic = 0x02_u8)]
    SymbolId(#[br(args(wide))] Native),
    #[br(magic = 0x03_u8)]
    SymbolName(NullString),
    #[br(magic = 0x04_u8)]
    Byte(u8),
    #[br(magic = 0x05_u8)]
    I28(i32),
    #[br(magic = 0x06_u8)]
    U28(u32),
    #[br(magic = 0x07_u8)]
    I32(i32),
    #[br(magic = 0x08_u8)]
    U32(u32),
    #[br(magic = 0x09_u8)]
    F32(f32),
    #[br(magic = 0x0a_u8)]
    I64(i64),
    #[br(magic = 0x0b_u8)]
    U64(u64),
    #[br(magic = 0x0c_u8)]
    F64(f64),
    #[br(magic = 0x0d_u8)]
    Bytes {
        #[br(temp)]
        len: u32,
        #[br(count = len)]
        bytes: Vec<u8>,
    },
    #[br(magic = 0x0e_u8)]
    I56(i64),
    #[br(magic = 0x0f_u8)]
    U56(u64),
    #[br(magic = 0x10_u8)]
    Constant(#[br(args(wide))] Native),
    #[br(magic = 0x1f_u8)]
    Array(u32),
    #[br(magic = 0x20_u8)]
    Shared(#[br(args(wide))] Native),
    #[br(magic = 0x21_u8)]
    Ref(#[br(args(wide))] Native),
}

struct Log<'a> {
    cursor: Cursor<&'a [u8]>,
    end: usize,
    wide: bool,
}

impl<'a> Log<'a> {
    /// Seeks to the `len` bytes below those already read, and returns them.
    fn step(&mut self, len: usize) -> BinResult<&'a [u8]> {
        self.end = self.end.checked_sub(len).ok_or(binrw::Error::NoVariantMatch { pos: 0 })?;
        self.cursor.set_position(self.end as u64);
        Ok(&self.cursor.get_ref()[self.end..self.end + len])
    }

    fn word(&mut self) -> BinResult<u32> {
        self.step(4)?;
        self.cursor.read_le()
    }

    fn native(&mut self) -> BinResult<u64> {
        self.step(if self.wide { 8 } else { 4 })?;
        Ok(self.cursor.read_le_args::<Native>((self.wide,))?.0)
    }
}

pub fn image(image: &[u8]) -> BinResult<u64> {
    let mut log = Log { cursor: Cursor::new(image), end: image.len(), wide: false };
    log.wide = log.word()? == 0xbeef_4001;
    let (native, mut heap_end, mut sum) = (if log.wide { 8 } else { 4 }, 0, 0);
    while log.end >= heap_end + 4 {
        match log.word()? {
            0x02 => {
                let natives = log.word()?;
                (heap_end, sum) = (natives as usize * native, mix(sum, 0x02, natives.into()));
            }
            0x04 => {
                let (words, key, _gap) = (log.word()?, log.native()?, log.word()?);
                sum = value(mix(sum, 0x04, key), log.step(words as usize * 4)?, log.wide)?;
            }
            0x03 => sum = mix(sum, 0x03, log.native()? ^ log.native()?),
            0x06 => sum = mix(sum, 0x06, log.native()? ^ log.native()? ^ log.native()?),
            0x07 => {
                sum = mix(sum, 0x07, log.native()? ^ log.native()? ^ log.native()? ^ log.native()?)
            }
            0x08 => {
                for _ in 0..log.word()? {
                    sum ^= log.native()? ^ log.native()?;
                }
            }
            0x10 => {
                for _ in 0..log.word()? {
                    sum ^= (log.native()?, log.step(8)?).0;
                }
            }
            tag @ (0x09 | 0x11) => {
                let words = log.word()?;
                sum = mix(sum, tag as u8, weigh(log.step(words as usize * 4)?));
            }
            u32::MAX => break,
            _ => return Err(binrw::Error::NoVariantMatch { pos: log.end as u64 }),
        }
    }
    Ok(sum)
}

fn value(mut sum: u64, data: &[u8], wide: bool) -> BinResult<u64> {
    let (mut cursor, mut awaited) = (Cursor::new(data), 1_u64);
    while awaited > 0 {
        let (tag, number, children) = match Token::read_args(&mut cursor, (wide,))? {
            Token::Cons => (0x01, 0, 2),
            Token::SymbolId(id) => (0x02, id.0, 0),
            Token::SymbolName(name) => (0x03, weigh(&name), 0),
            Token::Byte(byte) => (0x04, byte.into(), 0),
            Token::I28(number) => (0x05, (number as u32).into(), 0),
            Token::U28(number) => (0x06, number.into(), 0),
            Token::I32(number) => (0x07, (number as u32).into(), 0),
            Token::U32(number) => (0x08, number.into(), 0),
            Token::F32(number) => (0x09, number.to_bits().into(), 0),
            Token::I64(number) => (0x0a, number as u64, 0),
            Token::U64(number) => (0x0b, number, 0),
            Token::F64(number) => (0x0c, number.to_bits(), 0),
            Token::Bytes { bytes } => (0x0d, weigh(&bytes), 0),
            Token::I56(number) => (0x0e, number as u64, 0),
            Token::U56(number) => (0x0f, number, 0),
            Token::Constant(pointer) => (0x10, pointer.0, 0),
            Token::Array(len) => (0x1f, len.into(), len.into()),
            Token::Shared(label) => (0x20, label.0, 1),
            Token::Ref(label) => (0x21, label.0, 0),
        };
        awaited = awaited - 1 + children;
        sum = mix(sum, tag, number);
    }
    Ok(sum)
}
