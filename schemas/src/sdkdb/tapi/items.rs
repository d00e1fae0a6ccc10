//! The items of TAPI's JSON.

use alloc::vec::Vec;
use core::fmt;
use core::mem::take;

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::sdkdb::{
    Access, AccessControl, Attributes, Availability, Category, Class, Enum, Flags, Global,
    GlobalKind, Item, Ivar, Linkage, Location, Members, Method, Property, Protocol, Version,
};

type Text = crate::sdkdb::Text<'static>;

/// The key that an object lacks.
type Missing = &'static str;

/// The keys of every kind of item. Each kind takes its own.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase", expecting = "an item")]
pub(super) struct Object {
    name: Option<Text>,
    access: Access,
    file: Text,
    line: u32,
    col: u32,
    introduced: Version,
    deprecated: Version,
    obsoleted: Version,
    unavailable: bool,
    #[serde(rename = "SPIAvailable")]
    spi_available: bool,
    linkage: Linkage,
    kind: GlobalKind,
    thread_local_value: bool,
    weak_defined: bool,
    weak_referenced: bool,
    #[serde(rename = "super")]
    superclass: Text,
    has_exception: bool,
    interface: Text,
    protocols: Vec<Text>,
    instance_methods: List<Method<'static>>,
    class_methods: List<Method<'static>>,
    properties: List<Property<'static>>,
    ivars: List<Ivar<'static>>,
    optional: bool,
    dynamic: bool,
    attr: Vec<AttributeWord>,
    getter: Option<Text>,
    setter: Option<Text>,
    access_control: AccessControl,
    #[serde(rename = "USR")]
    usr: Text,
    constants: List<Item<'static>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum AttributeWord {
    Readonly,
    Dynamic,
    Class,
}

impl Object {
    fn item(&mut self) -> Result<Item<'static>, Missing> {
        let Self { introduced, obsoleted, unavailable, spi_available: spi, .. } = *self;
        let availability = Availability { introduced, obsoleted, unavailable, spi };
        // Deprecation is not stored, but it does cause a record.
        let is_stated =
            availability != Availability::default() || self.deprecated != Version::default();
        Ok(Item {
            availability: is_stated.then_some(availability),
            file: take(&mut self.file),
            location: Some(Location { line: self.line, column: self.col }),
            ..Item::new(self.name.take().ok_or("name")?, self.access)
        })
    }

    fn linked_item(&mut self) -> Result<Item<'static>, Missing> {
        Ok(Item { linkage: self.linkage, ..self.item()? })
    }

    fn members(&mut self) -> Members<'static> {
        let mut methods = take(&mut self.instance_methods.0);
        methods.iter_mut().for_each(|method| method.instance = true);
        methods.reserve_exact(self.class_methods.0.len());
        methods.append(&mut self.class_methods.0);
        let (properties, ivars) = (take(&mut self.properties.0), take(&mut self.ivars.0));
        Members { protocols: take(&mut self.protocols), methods, properties, ivars }
    }
}

pub(super) trait FromObject: Sized {
    fn from_object(object: Object) -> Result<Self, Missing>;
}

impl FromObject for Item<'static> {
    fn from_object(mut object: Object) -> Result<Self, Missing> {
        object.item()
    }
}

impl FromObject for Global<'static> {
    fn from_object(mut object: Object) -> Result<Self, Missing> {
        let mut item = object.linked_item()?;
        item.flags.set(Flags::THREAD_LOCAL, object.thread_local_value);
        item.flags.set(Flags::WEAK_DEFINED, object.weak_defined);
        item.flags.set(Flags::WEAK_REFERENCED, object.weak_referenced);
        Ok(Self { item, kind: object.kind })
    }
}

impl FromObject for Class<'static> {
    fn from_object(mut object: Object) -> Result<Self, Missing> {
        let (item, members) = (object.linked_item()?, object.members());
        Ok(Self {
            item,
            superclass: object.superclass,
            has_exception: object.has_exception,
            members,
        })
    }
}

impl FromObject for Category<'static> {
    fn from_object(mut object: Object) -> Result<Self, Missing> {
        Ok(Self { item: object.item()?, members: object.members(), class: object.interface })
    }
}

impl FromObject for Protocol<'static> {
    fn from_object(mut object: Object) -> Result<Self, Missing> {
        Ok(Self { item: object.item()?, members: object.members() })
    }
}

impl FromObject for Method<'static> {
    fn from_object(mut object: Object) -> Result<Self, Missing> {
        let Object { optional, dynamic, .. } = object;
        Ok(Self { item: object.item()?, instance: false, optional, dynamic })
    }
}

impl FromObject for Property<'static> {
    fn from_object(mut object: Object) -> Result<Self, Missing> {
        let attribute = |word: &AttributeWord| match word {
            AttributeWord::Readonly => Attributes::READONLY,
            AttributeWord::Dynamic => Attributes::DYNAMIC,
            AttributeWord::Class => Attributes::CLASS,
        };
        let attributes: Attributes = object.attr.iter().map(attribute).collect();
        let no_setter = attributes.contains(Attributes::READONLY).then_some(Text::EMPTY);
        Ok(Self {
            item: object.item()?,
            attributes,
            optional: object.optional,
            getter: object.getter.ok_or("getter")?,
            setter: object.setter.or(no_setter).ok_or("setter")?,
        })
    }
}

impl FromObject for Ivar<'static> {
    fn from_object(mut object: Object) -> Result<Self, Missing> {
        Ok(Self { item: object.linked_item()?, access_control: object.access_control })
    }
}

impl FromObject for Enum<'static> {
    fn from_object(mut object: Object) -> Result<Self, Missing> {
        Ok(Self { item: object.item()?, usr: object.usr, constants: object.constants.0 })
    }
}

/// An array of items. Each is converted as it is parsed, since an [`Object`] is large.
#[derive(Default)]
pub(super) struct List<T>(pub(super) Vec<T>);

impl<'de, T: FromObject> Deserialize<'de> for List<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self(Vec::new()))
    }
}

impl<'de, T: FromObject> Visitor<'de> for List<T> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array of items")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<Self, A::Error> {
        while let Some(object) = items.next_element()? {
            self.0.push(T::from_object(object).map_err(de::Error::missing_field)?);
        }
        self.0.shrink_to_fit();
        Ok(self)
    }
}
