//! Telling a null frame from the end of a stack. Both are a zero word, so it takes a look ahead.

use formats::codec::{ReadField, WriteField};
use formats::inspect::Value;
use formats::{Error, Mode, Reader, Result, Sink, Writer};

const ZERO: [u8; 8] = [0; 8];
const SCRIPT_MARKER: [u8; 8] = 1_u64.to_le_bytes();

/// The codec of the null frame of an allocation made at `time`.
pub(super) struct NullFrame {
    pub(super) time: Option<u64>,
}

impl NullFrame {
    /// After the end comes a record, whose first word is a tag above 0 and the low half of a time.
    #[inline(always)]
    fn comes_next(&self, reader: &Reader<'_, impl Mode>) -> Result<bool> {
        let Some(time) = self.time else { return Ok(false) };
        Ok(match reader.peek(16)?.as_chunks().0 {
            [ZERO, ZERO] => true,
            [ZERO, SCRIPT_MARKER] if time != 0 => true,
            // In second 0 an allocation starts like a script block, but goes on with the high half
            // of its time and an address.
            [ZERO, SCRIPT_MARKER] => match reader.peek(28)?[16..].split_first_chunk() {
                Some(([0, 0, 0, 0], address)) => address.iter().all(|byte| *byte == 0),
                _ => true,
            },
            _ => false,
        })
    }
}

impl<'a> ReadField<'a, bool> for NullFrame {
    #[inline(always)]
    fn read(&mut self, reader: &mut Reader<'a, impl Mode>) -> Result<bool> {
        let (mark, present) = (reader.mark(), self.comes_next(reader)?);
        if present {
            reader.bytes(ZERO.len())?;
            reader.report(mark, Value::Bool(true));
        }
        Ok(present)
    }
}

impl WriteField<bool> for NullFrame {
    #[inline]
    fn write(&mut self, present: &bool, writer: &mut Writer<'_, impl Sink>) -> Result<()> {
        match (present, self.time) {
            (false, _) => Ok(()),
            (true, Some(_)) => writer.bytes(&ZERO),
            (true, None) => {
                Err(Error::invalid("the untimed dialect has no null frames", writer.offset()))
            }
        }
    }
}
