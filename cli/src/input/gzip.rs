//! gzip as it is found: several members in a row, and zeros up to the end of a block.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use flate2::bufread::GzDecoder;

pub const SIGNATURE: &[u8] = &[0x1f, 0x8b, 0x08];

pub struct Gunzip<R> {
    /// `None` after the last one.
    member: Option<GzDecoder<BufReader<R>>>,
}

impl<R: Read> Gunzip<R> {
    pub fn new(packed: R) -> Self {
        Self { member: Some(GzDecoder::new(BufReader::with_capacity(32 << 10, packed))) }
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            match member.read(buffer).map_err(reword)? {
                0 if !buffer.is_empty() => {}
                len => return Ok(len),
            }
            self.member = match skip_zeros(member.get_mut())? {
                None => None,
                Some(byte) if byte == SIGNATURE[0] => {
                    self.member.take().map(|done| GzDecoder::new(done.into_inner()))
                }
                Some(_) => return Err(io::Error::other("other bytes follow the gzip stream")),
            };
        }
        Ok(0)
    }
}

/// The first other byte, which is left unread.
fn skip_zeros(bytes: &mut impl BufRead) -> io::Result<Option<u8>> {
    loop {
        let waiting = bytes.fill_buf()?;
        match waiting.iter().take_while(|byte| **byte == 0).count() {
            0 => return Ok(waiting.first().copied()),
            zeros => bytes.consume(zeros),
        }
    }
}

fn reword(error: io::Error) -> io::Error {
    match error.kind() {
        ErrorKind::UnexpectedEof => io::Error::new(error.kind(), "the gzip stream is cut short"),
        _ => error,
    }
}
