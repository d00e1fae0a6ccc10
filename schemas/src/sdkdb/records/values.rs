//! The small values that records are made of.

use core::fmt;
use core::str::FromStr;

use bitflags::bitflags;
use formats::{Decode, Describe, Encode, Error};

/// Who may use an item.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(rename_all = "kebab-case"))]
#[format(lsb_first, tag_type = u8, bits = 2)]
pub enum Access {
    /// Not stated.
    #[default]
    Unknown,
    /// Its own project.
    Project,
    /// The system.
    Private,
    /// Anyone.
    Public,
}

impl Access {
    /// Its word in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unknown => "unknown",
            Self::Project => "project",
            Self::Private => "private",
            Self::Public => "public",
        }
    }
}

/// How the linker sees an item.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(rename_all = "kebab-case"))]
#[format(lsb_first, tag_type = u8, bits = 3)]
pub enum Linkage {
    /// Not stated.
    #[default]
    Unknown,
    /// Hidden in its library.
    Internal,
    /// Defined elsewhere.
    External,
    /// Defined elsewhere and offered here.
    ReExported,
    /// Defined and offered here.
    Exported,
}

impl Linkage {
    /// Its word in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unknown => "unknown",
            Self::Internal => "internal",
            Self::External => "external",
            Self::ReExported => "re-exported",
            Self::Exported => "exported",
        }
    }
}

/// What a global is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(rename_all = "kebab-case"))]
#[format(lsb_first, tag_type = u8, bits = 2)]
pub enum GlobalKind {
    /// Not stated.
    #[default]
    Unknown,
    /// Data.
    Variable,
    /// Code.
    Function,
}

impl GlobalKind {
    /// Its word in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unknown => "unknown",
            Self::Variable => "variable",
            Self::Function => "function",
        }
    }
}

/// The visibility of an instance variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(rename_all = "kebab-case"))]
#[format(lsb_first, tag_type = u8, bits = 3)]
pub enum AccessControl {
    /// Not stated.
    #[default]
    Unknown,
    /// `@private`
    Private,
    /// `@protected`
    Protected,
    /// `@public`
    Public,
    /// `@package`
    Package,
}

impl AccessControl {
    /// Its word in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unknown => "unknown",
            Self::Private => "private",
            Self::Protected => "protected",
            Self::Public => "public",
            Self::Package => "package",
        }
    }
}

/// What the linker knows of a symbol: 1 thread-local, 2 weak definition, 4 weak reference.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first)]
pub struct Flags(#[format(bits = 3)] u8);

bitflags! {
    impl Flags: u8 {
        /// Each thread has its own.
        const THREAD_LOCAL = 1;
        /// Another definition may replace it.
        const WEAK_DEFINED = 2;
        /// It may be missing at run time.
        const WEAK_REFERENCED = 4;
    }
}

/// How a property is declared: 1 read-only, 2 class, 4 dynamic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first)]
pub struct Attributes(#[format(bits = 3)] u8);

bitflags! {
    impl Attributes: u8 {
        /// It has no setter.
        const READONLY = 1;
        /// It belongs to the class.
        const CLASS = 2;
        /// Its accessors are supplied at run time.
        const DYNAMIC = 4;
    }
}

/// What the writer keeps: 1 public items only, 2 no Objective-C, 4 source locations, 8 UUIDs,
/// 16 no bundles, 32 no enums and typedefs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first)]
pub struct Options(#[format(bits = 16)] u16);

bitflags! {
    impl Options: u16 {
        /// Leave out items that are not public.
        const PUBLIC_ONLY = 1;
        /// Leave out classes, categories and protocols.
        const NO_OBJC = 2;
        /// Keep lines and columns.
        const LOCATIONS = 4;
        /// Keep UUIDs.
        const UUIDS = 8;
        /// Leave out bundles.
        const NO_BUNDLES = 16;
        /// Leave out enums and typedefs.
        const NO_ENUMS_AND_TYPEDEFS = 32;
    }
}

/// The kind of a binary: 1 dylib, 2 stub, 4 bundle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[format(lsb_first)]
pub struct FileType(#[format(bits = 4)] pub u8);

impl FileType {
    /// Not stated.
    pub const INVALID: Self = Self(0);
    /// A dynamic library.
    pub const DYLIB: Self = Self(1);
    /// A dynamic library without its code.
    pub const STUB: Self = Self(2);
    /// A plug-in.
    pub const BUNDLE: Self = Self(4);

    /// Its word in TAPI's JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::DYLIB => "dylib",
            Self::STUB => "stub",
            Self::BUNDLE => "bundle",
            _ => "invalid",
        }
    }
}

/// A version of up to three parts, in 16, 8 and 8 bits.
///
/// ```
/// use formats_schemas::sdkdb::Version;
///
/// let version: Version = "10.15.0".parse()?;
/// assert_eq!((u32::from(version), version.to_string()), (0x000a_0f00, "10.15".into()));
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version(u32);

impl Version {
    /// The version `major.minor.patch`.
    pub const fn new(major: u16, minor: u8, patch: u8) -> Self {
        Self((major as u32) << 16 | (minor as u32) << 8 | patch as u32)
    }
}

impl From<u32> for Version {
    #[inline]
    fn from(packed: u32) -> Self {
        Self(packed)
    }
}

impl From<Version> for u32 {
    #[inline]
    fn from(version: Version) -> Self {
        version.0
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.0 >> 16, (self.0 >> 8) as u8, self.0 as u8) {
            (major, 0, 0) => write!(f, "{major}"),
            (major, minor, 0) => write!(f, "{major}.{minor}"),
            (major, minor, patch) => write!(f, "{major}.{minor}.{patch}"),
        }
    }
}

impl FromStr for Version {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut parts = text.splitn(3, '.');
        let mut next = || parts.next().unwrap_or("0");
        match (next().parse(), next().parse(), next().parse()) {
            (Ok(major), Ok(minor), Ok(patch)) => Ok(Self::new(major, minor, patch)),
            _ => Err(Error::invalid("not a version from 0 to 65535.255.255", 0)),
        }
    }
}
