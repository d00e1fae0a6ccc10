//! The records of symbols, classes and the other items of a library.

use formats::{Decode, Describe, Encode};

use super::{Access, AccessControl, Attributes, Flags, GlobalKind, Linkage, StringRef, Version};

/// A record of GLOBAL (12), OBJC_METHOD (16), OBJC_PROPERTY (17), OBJC_IVAR (18), ENUM (20),
/// ENUM_CONSTANT (21) or TYPEDEF (22). Each has its own `Info`; that of the last two is a `Head`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first, tag_type = u32, vbr = 6)]
#[non_exhaustive]
pub enum ItemRecord<I> {
    /// What it is. This comes first.
    #[format(tag = 1)]
    Info(I),
    /// Which releases have it.
    #[format(tag = 2)]
    Availability(Availability),
    /// The header that declares it.
    #[format(tag = 3)]
    Filename(StringRef),
    /// Where in that header.
    #[format(tag = 4)]
    Location(Location),
}

/// A record of OBJC_CLASS (13), OBJC_CATEGORY (14) or OBJC_PROTOCOL (15). Each has its own `Info`;
/// that of the last is a `Head`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first, tag_type = u32, vbr = 6)]
#[non_exhaustive]
pub enum ContainerRecord<I> {
    /// What it is. This comes first.
    #[format(tag = 1)]
    Info(I),
    /// Which releases have it.
    #[format(tag = 2)]
    Availability(Availability),
    /// The header that declares it.
    #[format(tag = 3)]
    Filename(StringRef),
    /// Where in that header.
    #[format(tag = 4)]
    Location(Location),
    /// A protocol that it adopts.
    #[format(tag = 5)]
    Protocol(StringRef),
}

/// What every item has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first)]
pub struct Head {
    /// Its name.
    pub name: StringRef,
    /// Who may use it.
    pub access: Access,
    /// How the linker sees it.
    pub linkage: Linkage,
    /// What else the linker knows of it.
    pub flags: Flags,
}

/// Which releases of the system have an item.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(default, deny_unknown_fields))]
#[format(lsb_first)]
pub struct Availability {
    /// The first release with it, or 0.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "crate::json::is_default"))]
    #[format(vbr = 6, via = u32)]
    pub introduced: Version,
    /// The first release without it, or 0.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "crate::json::is_default"))]
    #[format(vbr = 6, via = u32)]
    pub obsoleted: Version,
    /// No release has it.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "crate::json::is_default"))]
    #[format(bits = 1)]
    pub unavailable: bool,
    /// It is available to the system's own code only.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "crate::json::is_default"))]
    #[format(bits = 1)]
    pub spi: bool,
}

/// A place in a header.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(deny_unknown_fields))]
#[format(lsb_first)]
pub struct Location {
    /// The line.
    #[format(vbr = 6)]
    pub line: u32,
    /// The column.
    #[format(vbr = 6)]
    pub column: u32,
}

/// A function or variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first)]
pub struct GlobalInfo {
    /// What every item has.
    pub head: Head,
    /// Which of the two.
    pub kind: GlobalKind,
}

/// An Objective-C class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first)]
pub struct ClassInfo {
    /// What every item has.
    pub head: Head,
    /// The name of its superclass.
    pub superclass: StringRef,
    /// It can be thrown. Releases before 1500 do not store this.
    #[format(bits = 1)]
    pub has_exception: bool,
}

/// An Objective-C category.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first)]
pub struct CategoryInfo {
    /// What every item has.
    pub head: Head,
    /// The name of the class that it extends.
    pub class: StringRef,
}

/// An Objective-C method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first)]
pub struct MethodInfo {
    /// What every item has.
    pub head: Head,
    /// It is sent to instances, not to the class.
    #[format(bits = 1)]
    pub instance: bool,
    /// Adopters of its protocol may leave it out.
    #[format(bits = 1)]
    pub optional: bool,
    /// It is supplied at run time.
    #[format(bits = 1)]
    pub dynamic: bool,
}

/// An Objective-C property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first)]
pub struct PropertyInfo {
    /// What every item has.
    pub head: Head,
    /// How it is declared.
    pub attributes: Attributes,
    /// Adopters of its protocol may leave it out.
    #[format(bits = 1)]
    pub optional: bool,
    /// The selector that reads it.
    pub getter: StringRef,
    /// The selector that sets it.
    pub setter: StringRef,
}

/// An Objective-C instance variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first)]
pub struct IvarInfo {
    /// What every item has.
    pub head: Head,
    /// Its visibility in the language. Releases before 1500 do not store this.
    pub access_control: AccessControl,
}

/// An enumeration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Decode, Encode, Describe)]
#[cfg_attr(feature = "fuzz", derive(formats::Generate))]
#[format(lsb_first)]
pub struct EnumInfo {
    /// What every item has.
    pub head: Head,
    /// Clang's unique name for it.
    pub usr: StringRef,
}

impl<I> From<ItemRecord<I>> for ContainerRecord<I> {
    #[inline(always)]
    fn from(record: ItemRecord<I>) -> Self {
        match record {
            ItemRecord::Info(info) => Self::Info(info),
            ItemRecord::Availability(availability) => Self::Availability(availability),
            ItemRecord::Filename(name) => Self::Filename(name),
            ItemRecord::Location(location) => Self::Location(location),
        }
    }
}
