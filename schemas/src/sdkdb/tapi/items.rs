//! The items of TAPI's JSON.

use alloc::vec::Vec;
use core::fmt;
use core::mem::take;

use serde::de::{self, DeserializeOwned, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::sdkdb::{
    Access, AccessControl, Attributes, Availability, Category, Class, Enum, Flags, Global,
    GlobalKind, Item, Ivar, Linkage, Location, Members, Method, Property, Protocol, Version,
};

type Text = crate::sdkdb::Text<'static>;

/// The key that an object lacks.
type Missing = &'static str;

/// Declares an object with the keys of every item and its own, so that another kind's are unknown.
macro_rules! object {
    ($name:ident { $($own:tt)* }) => {
        #[derive(Default, Deserialize)]
        #[serde(default, rename_all = "camelCase", expecting = "an item")]
        pub(super) struct $name {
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
            $($own)*
        }

        impl $name {
            fn item(&mut self) -> Result<Item<'static>, Missing> {
                let Self { introduced, obsoleted, unavailable, spi_available: spi, .. } = *self;
                let availability = Availability { introduced, obsoleted, unavailable, spi };
                // Deprecation is not stored, but it does cause a record.
                let is_stated = availability != Availability::default()
                    || self.deprecated != Version::default();
                Ok(Item {
                    availability: is_stated.then_some(availability),
                    file: take(&mut self.file),
                    location: Some(Location { line: self.line, column: self.col }),
                    ..Item::new(self.name.take().ok_or("name")?, self.access)
                })
            }
        }
    };
}

/// [`object!`] with the keys of [`Members`] too.
macro_rules! container {
    ($name:ident { $($own:tt)* }) => {
        object!($name {
            protocols: Vec<Text>,
            instance_methods: List<Method<'static>>,
            class_methods: List<Method<'static>>,
            properties: List<Property<'static>>,
            ivars: List<Ivar<'static>>,
            $($own)*
        });

        impl $name {
            fn members(&mut self) -> Members<'static> {
                let mut methods = take(&mut self.instance_methods.0);
                methods.iter_mut().for_each(|method| method.instance = true);
                methods.reserve_exact(self.class_methods.0.len());
                methods.append(&mut self.class_methods.0);
                let (properties, ivars) = (take(&mut self.properties.0), take(&mut self.ivars.0));
                Members { protocols: take(&mut self.protocols), methods, properties, ivars }
            }
        }
    };
}

pub(super) trait FromObject: Sized {
    type Object: DeserializeOwned;

    fn from_object(object: Self::Object) -> Result<Self, Missing>;
}

object!(PlainObject {});

impl FromObject for Item<'static> {
    type Object = PlainObject;

    fn from_object(mut object: PlainObject) -> Result<Self, Missing> {
        object.item()
    }
}

object!(GlobalObject {
    linkage: Linkage,
    kind: GlobalKind,
    thread_local_value: bool,
    weak_defined: bool,
    weak_referenced: bool,
});

impl FromObject for Global<'static> {
    type Object = GlobalObject;

    fn from_object(mut object: GlobalObject) -> Result<Self, Missing> {
        let mut item = Item { linkage: object.linkage, ..object.item()? };
        item.flags.set(Flags::THREAD_LOCAL, object.thread_local_value);
        item.flags.set(Flags::WEAK_DEFINED, object.weak_defined);
        item.flags.set(Flags::WEAK_REFERENCED, object.weak_referenced);
        Ok(Self { item, kind: object.kind })
    }
}

container!(ClassObject {
    linkage: Linkage,
    #[serde(rename = "super")]
    superclass: Text,
    has_exception: bool,
});

impl FromObject for Class<'static> {
    type Object = ClassObject;

    fn from_object(mut object: ClassObject) -> Result<Self, Missing> {
        Ok(Self {
            item: Item { linkage: object.linkage, ..object.item()? },
            members: object.members(),
            superclass: object.superclass,
            has_exception: object.has_exception,
        })
    }
}

container!(CategoryObject { interface: Text });

impl FromObject for Category<'static> {
    type Object = CategoryObject;

    fn from_object(mut object: CategoryObject) -> Result<Self, Missing> {
        Ok(Self { item: object.item()?, members: object.members(), class: object.interface })
    }
}

container!(ProtocolObject {});

impl FromObject for Protocol<'static> {
    type Object = ProtocolObject;

    fn from_object(mut object: ProtocolObject) -> Result<Self, Missing> {
        Ok(Self { item: object.item()?, members: object.members() })
    }
}

object!(MethodObject { optional: bool, dynamic: bool });

impl FromObject for Method<'static> {
    type Object = MethodObject;

    fn from_object(mut object: MethodObject) -> Result<Self, Missing> {
        let MethodObject { optional, dynamic, .. } = object;
        Ok(Self { item: object.item()?, instance: false, optional, dynamic })
    }
}

object!(PropertyObject {
    optional: bool,
    attr: Vec<AttributeWord>,
    getter: Option<Text>,
    setter: Option<Text>,
});

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum AttributeWord {
    Readonly,
    Dynamic,
    Class,
}

impl FromObject for Property<'static> {
    type Object = PropertyObject;

    fn from_object(mut object: PropertyObject) -> Result<Self, Missing> {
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

object!(IvarObject { linkage: Linkage, access_control: AccessControl });

impl FromObject for Ivar<'static> {
    type Object = IvarObject;

    fn from_object(mut object: IvarObject) -> Result<Self, Missing> {
        let item = Item { linkage: object.linkage, ..object.item()? };
        Ok(Self { item, access_control: object.access_control })
    }
}

object!(EnumObject {
    #[serde(rename = "USR")]
    usr: Text,
    constants: List<Item<'static>>,
});

impl FromObject for Enum<'static> {
    type Object = EnumObject;

    fn from_object(mut object: EnumObject) -> Result<Self, Missing> {
        Ok(Self { item: object.item()?, usr: object.usr, constants: object.constants.0 })
    }
}

/// An array of items. Each is converted as it is parsed, since its object is larger.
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
