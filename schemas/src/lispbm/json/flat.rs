//! A flat value as an editable document.
//!
//! ```
//! use formats_schemas::lispbm::WordSize;
//! use formats_schemas::lispbm::json::flat::{Document, decode};
//!
//! let (bytes, limits) = (b"\x01\x04\x07\x03nil\0", Default::default());
//! let text = serde_json::to_string(&decode(bytes, WordSize::Bits32, limits)?)?;
//! assert_eq!(text, r#"{"word_size":32,"value":"(7b)"}"#);
//! assert_eq!(serde_json::from_str::<Document>(&text)?.encode(limits)?, bytes);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use alloc::string::String;
use alloc::vec::Vec;

use formats::{Limits, Result};
use serde::{Deserialize, Serialize};

use crate::Warning;
use crate::json::HexBytes;
use crate::lispbm::records::Tokens;
use crate::lispbm::value::{Step, Style, parse, print};
use crate::lispbm::{WordSize, flat};

/// A flat value, as serde reads and writes it.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Document {
    word_size: u32,
    /// Absent if the tokens are not those that this word size writes; `spare` then has them all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    value: Option<String>,
    #[serde(default, skip_serializing_if = "HexBytes::is_empty")]
    spare: HexBytes<'static>,
}

/// The document of the flat value in `bytes`.
///
/// # Errors
/// If the value is damaged.
pub fn decode(bytes: &[u8], size: WordSize, limits: Limits) -> Result<impl Serialize + use<>> {
    flat::check(bytes, size, limits, drop)?;
    let mut tokens = Tokens::new(bytes, size);
    let steps = tokens.by_ref().flatten().map(|token| Step::from_token(token, size));
    let text = print(steps, Style::Exact, usize::MAX).text;
    let document = |value, spare: &[u8]| Document {
        word_size: size.bits(),
        value,
        spare: HexBytes(spare.to_vec().into()),
    };
    let editable = document(Some(text), tokens.remainder());
    let is_exact = editable.bytes(size, limits).is_ok_and(|again| again == bytes);
    Ok(if is_exact { editable } else { document(None, bytes) })
}

impl Document {
    /// The bytes of the value.
    ///
    /// # Errors
    /// If the text is not a value that this word size can hold. The offset counts in the text.
    pub fn encode(&self, limits: Limits) -> Result<Vec<u8>> {
        self.encode_with(limits, drop)
    }

    /// [`encode`](Self::encode), passing the quirks of the result to `warn`.
    ///
    /// # Errors
    /// As for `encode`.
    pub fn encode_with(&self, limits: Limits, warn: impl FnMut(Warning)) -> Result<Vec<u8>> {
        let size = super::word_size(self.word_size)?;
        let bytes = self.bytes(size, limits).map_err(|error| error.within("value"))?;
        flat::check(&bytes, size, limits, warn).map(|()| bytes)
    }

    fn bytes(&self, size: WordSize, limits: Limits) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        if let Some(text) = &self.value {
            parse(text, limits, |step| {
                limits.check_allocation(bytes.len() as u64, 0)?;
                step.write(&mut bytes, size)
            })?;
        }
        bytes.extend(self.spare.iter());
        Ok(bytes)
    }
}
