//! The JSON that Swift's backtracer writes for a crash.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use formats::Result;
use serde::Deserialize;

use super::container::json_error;
use super::{Frame, Image, ImageMap, WordSize};
use crate::json::{Hex, HexBytes};

/// A crash report, which spells out what an image map and backtraces would hold.
///
/// ```
/// use formats_schemas::cif::{CrashReport, Frame};
///
/// let report = CrashReport::parse(r#"{"kind": "crashReport",
///     "threads": [{"crashed": true, "frames": [{"kind": "programCounter", "address": "0x1010"}]}],
///     "images": [{"path": "/bin/app", "baseAddress": "0x1000", "endOfText": "0x2000"}]}"#)?;
/// assert_eq!(report.threads[0].frames[0].frame, Frame::ProgramCounter(0x1010));
/// assert_eq!(report.image_map().unwrap().index().lookup(0x1010).unwrap().name(), "app");
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct CrashReport {
    /// What went wrong.
    pub description: Option<String>,
    /// The processor, such as `x86_64`.
    pub architecture: Option<String>,
    /// The thread that crashed, or all of them.
    pub threads: Vec<Thread>,
    #[serde(default)]
    platform: String,
    fault_address: Option<String>,
    images: Option<Vec<ImageObject>>,
}

/// A thread of a [`CrashReport`].
#[derive(Clone, Debug, Deserialize)]
#[non_exhaustive]
pub struct Thread {
    /// Its name.
    pub name: Option<String>,
    /// Whether it is the one that crashed.
    #[serde(default)]
    pub crashed: bool,
    /// Its stack, innermost first.
    pub frames: Vec<CrashFrame>,
}

/// A frame of a [`Thread`], with what Swift found out about it.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "FrameObject")]
#[non_exhaustive]
pub struct CrashFrame {
    /// Its kind and address.
    pub frame: Frame,
    /// Its function: demangled and with an offset, if the report has that.
    pub symbol: Option<String>,
    /// The last component of its image's path.
    pub image_name: Option<String>,
    /// Its place in the source.
    pub source: Option<SourceLocation>,
}

/// Where a [`CrashFrame`] is in the source. It prints as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub struct SourceLocation {
    /// The file's path.
    pub file: String,
    /// The line, or 0.
    #[serde(default)]
    pub line: u64,
    /// The column, or 0.
    #[serde(default)]
    pub column: u64,
}

impl CrashReport {
    /// Reads one JSON object. [`search`](super::search()) finds them in other text.
    ///
    /// # Errors
    /// If `text` is not a crash report.
    pub fn parse(text: &str) -> Result<Self> {
        serde_json::from_str(text).map_err(|error| json_error(text, error))
    }

    /// The width of addresses. No key states it, but they are padded to it.
    pub fn word_size(&self) -> WordSize {
        match self.fault_address.as_deref().and_then(|address| address.strip_prefix("0x")) {
            Some(digits) if digits.len() == 8 => WordSize::Bits32,
            _ => WordSize::Bits64,
        }
    }

    /// The images, unless the report leaves them out. They may be only those that frames are in.
    pub fn image_map(&self) -> Option<ImageMap<'_>> {
        let mut map = ImageMap::new(&self.platform, self.word_size());
        for image in self.images.as_ref()? {
            map.push(Image {
                path: image.path.as_deref().or(image.name.as_deref()).unwrap_or_default(),
                build_id: image.build_id.as_deref().unwrap_or_default(),
                base: image.base_address.0,
                end_of_text: image.end_of_text.0,
            });
        }
        Some(map)
    }
}

impl fmt::Display for SourceLocation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        let mut known = [self.line, self.column].into_iter().take_while(|number| *number > 0);
        known.try_for_each(|number| write!(f, ":{number}"))
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an image")]
struct ImageObject {
    name: Option<String>,
    path: Option<String>,
    build_id: Option<HexBytes<'static>>,
    base_address: Hex,
    end_of_text: Hex,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a frame")]
struct FrameObject {
    kind: Kind,
    address: Option<Hex>,
    count: Option<u64>,
    symbol: Option<String>,
    description: Option<String>,
    image: Option<String>,
    source_location: Option<SourceLocation>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Kind {
    ProgramCounter,
    ReturnAddress,
    AsyncResumePoint,
    OmittedFrames,
    Truncated,
}

impl TryFrom<FrameObject> for CrashFrame {
    type Error = &'static str;

    fn try_from(object: FrameObject) -> core::result::Result<Self, Self::Error> {
        let address = object.address.map(|address| address.0).ok_or("missing field `address`");
        let frame = match object.kind {
            Kind::ProgramCounter => Frame::ProgramCounter(address?),
            Kind::ReturnAddress => Frame::ReturnAddress(address?),
            Kind::AsyncResumePoint => Frame::AsyncResumePoint(address?),
            Kind::OmittedFrames => Frame::Omitted(object.count.ok_or("missing field `count`")?),
            Kind::Truncated => Frame::Truncated,
        };
        let symbol = object.description.or(object.symbol);
        Ok(Self { frame, symbol, image_name: object.image, source: object.source_location })
    }
}
