//! A compact backtrace as a user means it.

use alloc::vec::Vec;
use core::iter::repeat_n;

use formats::{Decode, Encode, Error, Mode, Reader, Result, Sink, Writer};

use super::WordSize;
use super::number::{extra_bytes, from_big_endian, shortest};
use super::records::{FrameOp, Info};

/// An entry of a [`Backtrace`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Frame {
    /// The instruction that was running.
    ProgramCounter(u64),
    /// Where a call will return to.
    ReturnAddress(u64),
    /// Where an async function will go on.
    AsyncResumePoint(u64),
    /// This many frames were left out.
    Omitted(u64),
    /// The frames after this were not recorded.
    Truncated,
}

impl Frame {
    /// The address as it was recorded.
    pub fn address(self) -> Option<u64> {
        match self {
            Self::ProgramCounter(address)
            | Self::ReturnAddress(address)
            | Self::AsyncResumePoint(address) => Some(address),
            Self::Omitted(_) | Self::Truncated => None,
        }
    }

    /// The address to symbolicate: for a return address, the last byte of the call.
    pub fn lookup_address(self) -> Option<u64> {
        self.address()?.checked_sub(matches!(self, Self::ReturnAddress(_)).into())
    }
}

/// A frame and how many times in a row it occurs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    /// The frame.
    pub frame: Frame,
    /// How many times; at least once.
    pub count: u64,
}

/// The frames of one stack, innermost first. They are kept as runs, since a few bytes can stand for
/// millions.
///
/// ```
/// use formats::{Decode, Encode};
/// use formats_schemas::cif::{Backtrace, Frame, WordSize};
///
/// let mut backtrace = Backtrace::new(WordSize::Bits64);
/// backtrace.extend([Frame::ReturnAddress(0x40); 3]);
/// assert_eq!(backtrace.encode()?, [0x02, 0x20, 0x40, 0x81, 0x00]);
/// assert_eq!(Backtrace::decode(&backtrace.encode()?)?.frames().count(), 3);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Backtrace {
    /// The width of addresses.
    pub word_size: WordSize,
    runs: Vec<Run>,
}

const ABSOLUTE: u8 = 0x08;
/// The most copies that Swift writes in one step. It reads one more.
const LONGEST_REPEAT: u64 = 1 << 20;

impl Backtrace {
    /// A backtrace with no frames. Add them with `extend`.
    pub fn new(word_size: WordSize) -> Self {
        Self { word_size, runs: Vec::new() }
    }

    /// The frames, with those that repeat counted.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The frames, one by one.
    pub fn frames(&self) -> impl Iterator<Item = Frame> + Clone {
        self.runs
            .iter()
            .flat_map(|run| repeat_n(run.frame, usize::try_from(run.count).unwrap_or(usize::MAX)))
    }

    fn push(&mut self, frame: Frame, count: u64) {
        match self.runs.last_mut() {
            Some(last) if last.frame == frame => last.count = last.count.saturating_add(count),
            _ => self.runs.push(Run { frame, count }),
        }
    }

    /// What `op`, which is at `offset`, adds. `address` is that of the last frame that had one.
    fn interpret(&self, op: FrameOp<'_>, address: &mut u64, offset: u64) -> Result<Option<Run>> {
        let number = |bytes| {
            from_big_endian(bytes)
                .ok_or_else(|| Error::invalid("the count does not fit 64 bits", offset))
        };
        let repeat = |count: u64| match self.runs.last() {
            None => Err(Error::invalid("there is no frame to repeat", offset)),
            Some(last) if (1..=LONGEST_REPEAT + 1).contains(&count) => {
                Ok(Some(Run { frame: last.frame, count }))
            }
            Some(_) => Err(Error::invalid("impossible repeat count", offset)
                .with_expected("1 to 1,048,577")
                .with_found(count)),
        };
        let frame = match op {
            FrameOp::End => return Ok(None),
            FrameOp::Repeat(op) => return repeat(u64::from(op & 7) + 1),
            FrameOp::RepeatMany(count) => return repeat(number(count)?),
            FrameOp::Truncated => Frame::Truncated,
            FrameOp::Omit(op) => Frame::Omitted(u64::from(op & 0x1f) + 1),
            FrameOp::OmitMany(count) => Frame::Omitted(number(count)?),
            FrameOp::Address { op, operand } => {
                *address =
                    self.word_size.advance(if op & ABSOLUTE == 0 { *address } else { 0 }, operand);
                match op >> 4 {
                    1 => Frame::ProgramCounter(*address),
                    2 => Frame::ReturnAddress(*address),
                    _ => Frame::AsyncResumePoint(*address),
                }
            }
        };
        Ok(Some(Run { frame, count: 1 }))
    }

    fn write_frame(
        &self,
        frame: Frame,
        previous: &mut u64,
        writer: &mut Writer<'_, impl Sink>,
    ) -> Result<()> {
        let (kind, address) = match frame {
            Frame::ProgramCounter(address) => (0x10, address),
            Frame::ReturnAddress(address) => (0x20, address),
            Frame::AsyncResumePoint(address) => (0x30, address),
            Frame::Omitted(count @ 1..32) => {
                return writer.write(&FrameOp::Omit(0x40 | (count - 1) as u8));
            }
            Frame::Omitted(count) => {
                return writer.write(&FrameOp::OmitMany(shortest(&count.to_be_bytes())));
            }
            Frame::Truncated => return writer.write(&FrameOp::Truncated),
        };
        let absolute = self.word_size.checked(address, writer.offset())?;
        let relative =
            self.word_size.signed(address.wrapping_sub(core::mem::replace(previous, address)));
        let (form, operand) = if extra_bytes(absolute) < extra_bytes(relative) {
            (ABSOLUTE, absolute)
        } else {
            (0, relative)
        };
        writer.write(&FrameOp::Address { op: kind | form | extra_bytes(operand), operand })
    }
}

impl Extend<Frame> for Backtrace {
    fn extend<I: IntoIterator<Item = Frame>>(&mut self, frames: I) {
        frames.into_iter().for_each(|frame| self.push(frame, 1));
    }
}

impl<'a> Decode<'a> for Backtrace {
    fn read(reader: &mut Reader<'a, impl Mode>, (): &mut ()) -> Result<Self> {
        let Info { word_size } = reader.within("info", |reader| reader.read())?;
        let (mut backtrace, mut address) = (Self::new(word_size), 0);
        // Swift 6.3 writes no end, so input that stops between steps is complete.
        for index in 0_usize.. {
            if reader.at_end()? {
                break;
            }
            let offset = reader.offset();
            let step = |reader: &mut Reader<'a, _>| {
                backtrace.interpret(reader.read()?, &mut address, offset)
            };
            let Some(Run { frame, count }) =
                reader.within("ops", |reader| reader.within(index, step))?
            else {
                break;
            };
            reader.allocate(size_of::<Run>())?;
            backtrace.push(frame, count);
            if frame == Frame::Truncated {
                break;
            }
        }
        Ok(backtrace)
    }
}

impl Encode for Backtrace {
    fn write(&self, writer: &mut Writer<'_, impl Sink>, (): &mut ()) -> Result<()> {
        writer.write(&Info { word_size: self.word_size })?;
        let mut previous = 0;
        for (index, &Run { frame, count }) in self.runs.iter().enumerate() {
            writer.within(index, |writer| self.write_frame(frame, &mut previous, writer))?;
            if frame == Frame::Truncated {
                let is_last = count == 1 && index + 1 == self.runs.len();
                return if is_last {
                    Ok(())
                } else {
                    Err(Error::invalid("frames follow `Truncated`", writer.offset()))
                };
            }
            let mut copies = count - 1;
            while copies > 0 {
                let step = copies.min(LONGEST_REPEAT);
                match step {
                    ..=8 => writer.write(&FrameOp::Repeat(0x80 | (step - 1) as u8))?,
                    _ => writer.write(&FrameOp::RepeatMany(shortest(&step.to_be_bytes())))?,
                }
                copies -= step;
            }
        }
        writer.write(&FrameOp::End)
    }
}
