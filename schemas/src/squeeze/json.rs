//! A squeezed file as an editable document.
//!
//! The document holds the unpacked image, and carries the stub and signature over. Everything else
//! is computed again. If that would not give the same file, the document also holds the file as
//! `original`, which is written only while the rest is unedited.
//!
//! ```
//! use formats::Decode;
//! use formats_schemas::squeeze::{Squeezed, json::Document};
//!
//! let text = r#"{"container": {"plain": {"entry_offset": 4}}, "image": ["00000000 0ef0a0e1"]}"#;
//! let bytes = serde_json::from_str::<Document>(text)?.encode(Default::default())?;
//! assert_eq!(Squeezed::decode(&bytes)?.unpack()?, b"\0\0\0\0\x0e\xf0\xa0\xe1");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use alloc::string::String;
use alloc::vec::Vec;

use formats::{Decode, Encode, Error, Limits, Result};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::locate::{AIF_HEADER_LEN, PREAMBLE_LENS, TRAILER_TO_CODE};
use super::pack::{Container, Modsqz};
use super::records::{Branch, Signature};
use super::squeezed::{FINALISATION_TOP, Header, TOP_BIT};
use super::stub::own::Loader;
use super::stub::{self, AIF_JUMP, NO_OP, OLD_NO_OP};
use super::{Addresses, Packer, Squeezed, TableChoice, TableCoding};
use crate::json::{Hex, Text, is_default};

/// The document of the squeezed file in `bytes`.
///
/// # Errors
/// If the file is damaged or cut short.
pub fn decode(bytes: &[u8], limits: Limits) -> Result<impl Serialize + use<>> {
    let mut document = Document::describing(bytes, limits)?;
    let releases: &[Modsqz] = match document.container {
        ContainerEntry::Module { modsqz: Modsqz::V3_05 } => &[Modsqz::V3_00, Modsqz::V3_05],
        _ => &[Modsqz::V3_10],
    };
    for release in releases {
        if let ContainerEntry::Module { modsqz } = &mut document.container {
            *modsqz = *release;
        }
        if document.pack(limits).is_ok_and(|packed| packed == bytes) {
            return Ok(document);
        }
    }
    let original = Some(Rows(bytes.to_vec()));
    Ok(Document { tables: TableChoice::Smallest, original, ..document })
}

/// A squeezed file, as serde reads and writes it.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Document {
    container: ContainerEntry,
    #[serde(default, with = "TableChoiceName")]
    tables: TableChoice,
    image: Rows,
    /// Without one, the packer's own is written.
    #[serde(default, skip_serializing_if = "is_default")]
    stub: Option<StubEntry>,
    #[serde(default, skip_serializing_if = "is_default")]
    appended: Rows,
    #[serde(default, skip_serializing_if = "is_default")]
    original: Option<Rows>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "lowercase")]
enum ContainerEntry {
    Plain {
        #[serde(default)]
        entry_offset: i32,
    },
    Aif {
        #[serde(default)]
        entry_offset: i32,
    },
    Data {
        load: Hex,
        exec: Hex,
    },
    Module {
        #[serde(default, with = "ModsqzName")]
        modsqz: Modsqz,
    },
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StubEntry {
    signature: Text<'static>,
    /// The bytes of the code that a plain image skips.
    preamble: usize,
    code: Rows,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "TableChoice", rename_all = "lowercase")]
enum TableChoiceName {
    Smallest,
    Classic,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Modsqz")]
enum ModsqzName {
    #[serde(rename = "3.00")]
    V3_00,
    #[serde(rename = "3.05")]
    V3_05,
    #[serde(rename = "3.10")]
    V3_10,
}

impl Document {
    /// The file that this describes.
    ///
    /// # Errors
    /// If the image does not suit its container, or the stub that is carried over would not run it.
    pub fn encode(&self, limits: Limits) -> Result<Vec<u8>> {
        let is_unedited = |original: &&Rows| {
            Self::describing(&original.0, limits).is_ok_and(|before| {
                (&before.container, &before.image, &before.stub, &before.appended)
                    == (&self.container, &self.image, &self.stub, &self.appended)
            })
        };
        match self.original.as_ref().filter(is_unedited) {
            Some(original) if self.tables == TableChoice::Smallest => Ok(original.0.clone()),
            _ => self.pack(limits),
        }
    }

    fn describing(bytes: &[u8], limits: Limits) -> Result<Self> {
        let file = Squeezed::with_limits(bytes, limits)?;
        let image = Rows(file.unpack()?);
        file.require_whole()?;
        let entry_offset = file.entry_offset().unwrap_or(0);
        let (container, plain_entry) = match file.header {
            Header::Plain => {
                (ContainerEntry::Plain { entry_offset }, Branch::decode_prefix(bytes)?.0.target(0))
            }
            Header::Aif(header) => {
                (ContainerEntry::Aif { entry_offset }, header.spare.target(AIF_HEADER_LEN))
            }
            Header::Data(header) => {
                let (load, exec) = (Hex(header.load.into()), Hex(header.exec.into()));
                (ContainerEntry::Data { load, exec }, header.entry.target(0))
            }
            Header::Module(header, _) => {
                let modsqz = if header.title == 44 { Modsqz::V3_05 } else { Modsqz::V3_10 };
                (ContainerEntry::Module { modsqz }, None)
            }
        };
        let code_at = file.places.trailer_at + TRAILER_TO_CODE;
        let preamble = PREAMBLE_LENS.into_iter().find(|len| plain_entry == Some(code_at + len));
        let stub = file.stub().zip(file.signature).map(|(stub, signature)| {
            let remark = signature.rest.split(|byte| *byte == b'\n').next().unwrap_or_default();
            Ok::<_, Error>(StubEntry {
                signature: Text(Signature { rest: remark, ..signature }.encode()?.into()),
                preamble: preamble.unwrap_or(0),
                code: Rows(stub.code.to_vec()),
            })
        });
        let appended = Rows(bytes[file.end().unwrap_or(bytes.len())..].to_vec());
        let (tables, stub) = (TableChoice::Classic, stub.transpose()?);
        Ok(Self { container, tables, image, stub, appended, original: None })
    }

    fn pack(&self, limits: Limits) -> Result<Vec<u8>> {
        let image = &self.image.0;
        let loader = |jump| match &self.stub {
            Some(stub) => stub.loader(jump).map_err(|error| error.within("stub")),
            None => Loader::new(TableCoding::Current, jump),
        };
        let container = match self.container {
            ContainerEntry::Plain { entry_offset } => Container::Plain(loader(entry_offset)?),
            ContainerEntry::Aif { entry_offset } => {
                let loader = loader(entry_offset.wrapping_add(AIF_JUMP))?;
                if ![NO_OP, OLD_NO_OP, 0].iter().any(|word| image.starts_with(&word.to_le_bytes()))
                {
                    let message = "an AIF image's first word is not stored, so it must be a no-op";
                    return Err(Error::invalid(message, 0).within("image"));
                }
                Container::Aif(loader)
            }
            ContainerEntry::Data { load, exec } => {
                let addresses =
                    Addresses { load: address(load, "load")?, exec: address(exec, "exec")? };
                Container::Data(loader(Container::DATA_JUMP)?, addresses)
            }
            ContainerEntry::Module { .. } if self.stub.is_some() => {
                return Err(Error::invalid("a module has none", 0).within("stub"));
            }
            ContainerEntry::Module { .. }
                if image.get(FINALISATION_TOP).is_some_and(|byte| byte & TOP_BIT != 0) =>
            {
                let message = "bit 31 of a module's finalisation offset cannot be stored";
                return Err(Error::invalid(message, FINALISATION_TOP as u64).within("image"));
            }
            ContainerEntry::Module { modsqz } => Container::Module(modsqz),
        };
        let packer = Packer { tables: self.tables, limits, ..Packer::default() };
        let mut file = packer.pack_in(image, &container).map_err(|error| error.within("image"))?;
        file.extend(&self.appended.0);
        Ok(file)
    }
}

impl StubEntry {
    /// The stub, if it is whole and ends with a jump of `jump` bytes.
    fn loader(&self, jump: i32) -> Result<Loader> {
        let refuse = |field, message| Err(Error::invalid(message, 0).within(field));
        let code = &self.code.0;
        let Some(Signature { version, rest }) =
            Signature::decode(&self.signature).ok().filter(|it| !it.rest.contains(&b'\n'))
        else {
            return refuse("signature", "not one line that starts as \"rcc 5.13\" does");
        };
        if !PREAMBLE_LENS.contains(&self.preamble) {
            return refuse("preamble", "not 0, 12 or 20");
        }
        if code.len() <= self.preamble || !code.len().is_multiple_of(4) {
            return refuse("code", "not whole words, or no longer than the preamble");
        }
        if stub::read_jump(code) != jump {
            let message =
                "made for another container or entry offset (remove `stub` to get a new one)";
            return refuse("code", message);
        }
        Ok(Loader {
            code: code.clone(),
            preamble_len: self.preamble,
            version,
            remark: rest.to_vec(),
        })
    }
}

fn address(number: Hex, name: &'static str) -> Result<u32> {
    let too_wide = |_| Error::invalid("more than 32 bits", 0).with_found(number.0).within(name);
    u32::try_from(number.0).map_err(too_wide)
}

/// Bytes as rows of hexadecimal digits, with a space after each word. Rows may have any length.
#[derive(Debug, Default, PartialEq)]
struct Rows(Vec<u8>);

impl Serialize for Rows {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let row = |row: &[u8]| row.chunks(4).map(hex::encode).collect::<Vec<_>>().join(" ");
        serializer.collect_seq(self.0.chunks(32).map(row))
    }
}

impl<'de> Deserialize<'de> for Rows {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut bytes = Vec::new();
        for (index, row) in Vec::<String>::deserialize(deserializer)?.iter().enumerate() {
            for digits in row.split_whitespace() {
                bytes.extend(hex::decode(digits).map_err(|error| {
                    de::Error::custom(format_args!("row {index} is not hexadecimal bytes: {error}"))
                })?);
            }
        }
        Ok(Self(bytes))
    }
}
