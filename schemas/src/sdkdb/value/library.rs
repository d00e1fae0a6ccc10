//! A library and what it holds.

use alloc::vec::Vec;

#[cfg(feature = "json")]
use crate::json::is_default;
use crate::sdkdb::{
    Access, AccessControl, Attributes, Availability, FileType, Flags, GlobalKind, Linkage,
    Location, Text, Version,
};

/// A library with its items, or items that belong to no binary. TAPI calls it an API.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct Library<'a> {
    /// What is known of its binary.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub binary: Option<Binary<'a>>,
    /// The project that built it.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub project: Text<'a>,
    /// Functions and variables.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub globals: Vec<Global<'a>>,
    /// Objective-C classes.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub classes: Vec<Class<'a>>,
    /// Objective-C categories.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub categories: Vec<Category<'a>>,
    /// Objective-C protocols.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub protocols: Vec<Protocol<'a>>,
    /// Enumerations.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub enums: Vec<Enum<'a>>,
    /// Type names.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub typedefs: Vec<Item<'a>>,
    /// Selectors that the binary may implement.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub selectors: Vec<Text<'a>>,
}

/// The binary of a library.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct Binary<'a> {
    /// The path that it is loaded by.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub install_name: Text<'a>,
    /// Its kind.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub file_type: FileType,
    /// Its UUID, as text.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub uuid: Text<'a>,
    /// The paths of the libraries that it re-exports.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub reexports: Vec<Text<'a>>,
    /// The framework that it is a part of.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub parent_umbrella: Text<'a>,
    /// Its own version.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub current_version: Version,
    /// The oldest version that it can stand in for.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub compatibility_version: Version,
    /// Its imports name their libraries.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub two_level_namespace: bool,
    /// App extensions may use it.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub app_extension_safe: bool,
    /// The version of Swift's ABI, or 0.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub swift_abi: u8,
}

/// What every item has.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Item<'a> {
    /// Its name.
    pub name: Text<'a>,
    /// Who may use it.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub access: Access,
    /// How the linker sees it. Only globals, classes and instance variables state this.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub linkage: Linkage,
    /// What else the linker knows of it.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub flags: Flags,
    /// Which releases have it.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub availability: Option<Availability>,
    /// The header that declares it.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub file: Text<'a>,
    /// Where in that header.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub location: Option<Location>,
}

/// A function or variable.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Global<'a> {
    /// What every item has.
    pub item: Item<'a>,
    /// Which of the two.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub kind: GlobalKind,
}

/// An Objective-C class.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Class<'a> {
    /// What every item has.
    pub item: Item<'a>,
    /// The name of its superclass.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub superclass: Text<'a>,
    /// It can be thrown.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub has_exception: bool,
    /// What it declares.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub members: Members<'a>,
}

/// An Objective-C category.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Category<'a> {
    /// What every item has.
    pub item: Item<'a>,
    /// The name of the class that it extends.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub class: Text<'a>,
    /// What it declares.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub members: Members<'a>,
}

/// An Objective-C protocol.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Protocol<'a> {
    /// What every item has.
    pub item: Item<'a>,
    /// What it declares.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub members: Members<'a>,
}

/// What a class, category or protocol declares.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct Members<'a> {
    /// The names of the protocols that it adopts.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub protocols: Vec<Text<'a>>,
    /// Instance and class methods.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub methods: Vec<Method<'a>>,
    /// Properties.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub properties: Vec<Property<'a>>,
    /// Instance variables.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "is_default"))]
    pub ivars: Vec<Ivar<'a>>,
}

/// An Objective-C method, whose name is its selector.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Method<'a> {
    /// What every item has.
    pub item: Item<'a>,
    /// It is sent to instances, not to the class.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub instance: bool,
    /// Adopters of its protocol may leave it out.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub optional: bool,
    /// It is supplied at run time.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub dynamic: bool,
}

/// An Objective-C property.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Property<'a> {
    /// What every item has.
    pub item: Item<'a>,
    /// How it is declared.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub attributes: Attributes,
    /// Adopters of its protocol may leave it out.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub optional: bool,
    /// The selector that reads it.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub getter: Text<'a>,
    /// The selector that sets it.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub setter: Text<'a>,
}

/// An Objective-C instance variable.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Ivar<'a> {
    /// What every item has.
    pub item: Item<'a>,
    /// Its visibility in the language.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub access_control: AccessControl,
}

/// An enumeration.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "json", serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct Enum<'a> {
    /// What every item has.
    pub item: Item<'a>,
    /// Clang's unique name for it.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub usr: Text<'a>,
    /// Its constants, without their values.
    #[cfg_attr(feature = "json", serde(default, skip_serializing_if = "is_default"))]
    pub constants: Vec<Item<'a>>,
}

impl<'a> Library<'a> {
    /// The path that it is loaded by; empty if it has none.
    pub fn install_name(&self) -> &Text<'a> {
        self.binary.as_ref().map_or(const { &Text::EMPTY }, |binary| &binary.install_name)
    }

    /// Whether it has nothing but perhaps the name of a project.
    pub fn is_empty(&self) -> bool {
        self.binary.is_none()
            && self.globals.is_empty()
            && self.containers().next().is_none()
            && self.enums.is_empty()
            && self.typedefs.is_empty()
            && self.selectors.is_empty()
    }

    /// Its classes, categories and protocols.
    pub fn containers(&self) -> impl Iterator<Item = (&Item<'a>, &Members<'a>)> {
        let classes = self.classes.iter().map(|class| (&class.item, &class.members));
        let categories = self.categories.iter().map(|category| (&category.item, &category.members));
        let protocols = self.protocols.iter().map(|protocol| (&protocol.item, &protocol.members));
        classes.chain(categories).chain(protocols)
    }

    /// Visits every string that its records keep in the string table.
    pub(in crate::sdkdb) fn each_string<'s>(&'s self, mut visit: impl FnMut(&'s Text<'a>)) {
        let mut item =
            |item: &'s Item<'a>| [&item.name, &item.file].into_iter().for_each(&mut visit);
        self.globals.iter().for_each(|global| item(&global.item));
        self.typedefs.iter().for_each(&mut item);
        for each in &self.enums {
            [&each.item].into_iter().chain(&each.constants).for_each(&mut item);
        }
        for (container, members) in self.containers() {
            item(container);
            members.methods.iter().for_each(|method| item(&method.item));
            members.properties.iter().for_each(|property| item(&property.item));
            members.ivars.iter().for_each(|ivar| item(&ivar.item));
        }
        for (_, members) in self.containers() {
            let accessors = members.properties.iter().flat_map(|each| [&each.getter, &each.setter]);
            accessors.chain(&members.protocols).for_each(&mut visit);
        }
        if let Some(binary) = &self.binary {
            let names = [&binary.install_name, &binary.parent_umbrella];
            names.into_iter().chain(&binary.reexports).for_each(&mut visit);
        }
        self.classes.iter().for_each(|class| visit(&class.superclass));
        self.categories.iter().for_each(|category| visit(&category.class));
        self.enums.iter().for_each(|each| visit(&each.usr));
        self.selectors.iter().chain([&self.project]).for_each(visit);
    }
}

impl<'a> Binary<'a> {
    /// Version 1 of an ordinary dynamic library.
    pub fn dylib(install_name: impl Into<Text<'a>>) -> Self {
        Self {
            install_name: install_name.into(),
            file_type: FileType::DYLIB,
            current_version: Version::new(1, 0, 0),
            compatibility_version: Version::new(1, 0, 0),
            two_level_namespace: true,
            ..Self::default()
        }
    }
}

impl<'a> Item<'a> {
    /// An item of which no more is known.
    pub fn new(name: impl Into<Text<'a>>, access: Access) -> Self {
        Self { name: name.into(), access, ..Self::default() }
    }

    /// Whether anyone may use it.
    pub fn is_public(&self) -> bool {
        self.access == Access::Public
    }
}

impl<'a> Global<'a> {
    /// A public symbol that its library defines.
    pub fn exported(name: impl Into<Text<'a>>) -> Self {
        let item = Item { linkage: Linkage::Exported, ..Item::new(name, Access::Public) };
        Self { item, kind: GlobalKind::Unknown }
    }

    /// Whether other binaries can link to it.
    pub fn is_exported(&self) -> bool {
        self.item.linkage >= Linkage::ReExported
    }
}
