//! One library as TAPI prints it. Keys are in the order of their bytes, capitals first.

use alloc::string::ToString;
use alloc::vec::Vec;

use hashbrown::HashMap;

use super::syntax::Json;
use crate::sdkdb::{
    Access, AccessControl, Attributes, Binary, Flags, Global, GlobalKind, Item, Ivar, Library,
    Linkage, Members, Method, Options, Property, Text, Version,
};

/// What an item has beside the keys of all items. Each kind fills in a few.
#[derive(Default)]
struct Extras<'e> {
    access_control: AccessControl,
    attributes: Attributes,
    categories: &'e [&'e [u8]],
    constants: &'e [Item<'e>],
    dynamic: bool,
    flags: Flags,
    getter: Option<&'e [u8]>,
    has_exception: bool,
    interface: Option<&'e [u8]>,
    kind: GlobalKind,
    linkage: Linkage,
    members: Option<&'e Members<'e>>,
    optional: bool,
    setter: Option<&'e [u8]>,
    superclass: Option<&'e [u8]>,
}

#[derive(Clone, Copy)]
pub(super) struct Printer(pub(super) Options);

impl Printer {
    pub(super) fn library(self, json: &mut Json, library: &Library) {
        let mut extensions = HashMap::<&[u8], Vec<&[u8]>>::new();
        for category in library.categories.iter().filter(|each| !each.item.name.is_empty()) {
            extensions.entry(&category.class).or_default().push(&category.item.name);
        }
        let mut selectors: Vec<&[u8]> = bytes(&library.selectors).collect();
        selectors.sort_unstable();
        selectors.dedup();

        if let Some(binary) = &library.binary {
            json.key("binaryInfo").object(|json| self.binary(json, binary));
        }
        self.items(json, "categories", &library.categories, |category| {
            let (interface, members) = (Some(&*category.class), Some(&category.members));
            (&category.item, Extras { interface, members, ..Extras::default() })
        });
        self.items(json, "enums", &library.enums, |each| {
            (&each.item, Extras { constants: &each.constants, ..Extras::default() })
        });
        let exported = library.globals.iter().filter(|global| global.is_exported());
        self.items(json, "globals", exported, |&Global { ref item, kind }| {
            (item, Extras { kind, linkage: item.linkage, flags: item.flags, ..Extras::default() })
        });
        self.items(json, "interfaces", &library.classes, |class| {
            let extras = Extras {
                categories: extensions.get(&*class.item.name).map_or(&[], Vec::as_slice),
                has_exception: class.has_exception && class.item.linkage != Linkage::Unknown,
                linkage: class.item.linkage,
                members: Some(&class.members),
                superclass: Some(&class.superclass),
                ..Extras::default()
            };
            (&class.item, extras)
        });
        json.strings("potentiallyDefinedSelectors", selectors);
        json.stated("project", &library.project);
        self.items(json, "protocols", &library.protocols, |protocol| {
            (&protocol.item, Extras { members: Some(&protocol.members), ..Extras::default() })
        });
        self.items(json, "typedefs", &library.typedefs, |item| (item, Extras::default()));
    }

    fn binary(self, json: &mut Json, binary: &Binary) {
        json.flag("appExtensionSafe", binary.app_extension_safe);
        json.key("compatibilityVersion")
            .string(binary.compatibility_version.to_string().as_bytes());
        json.key("currentVersion").string(binary.current_version.to_string().as_bytes());
        json.key("installName").string(&binary.install_name);
        json.stated("parentUmbrella", &binary.parent_umbrella);
        json.strings("reexportedLibraries", bytes(&binary.reexports));
        if binary.swift_abi != 0 {
            json.key("swiftABI").raw(&binary.swift_abi.to_string());
        }
        json.flag("twoLevelNamespace", binary.two_level_namespace);
        json.key("type").string(binary.file_type.name().as_bytes());
        if self.0.contains(Options::UUIDS) {
            json.key("uuid").string(&binary.uuid);
        }
    }

    fn items<'e, T>(
        self,
        json: &mut Json,
        key: &str,
        items: impl IntoIterator<Item = T>,
        describe: impl Fn(T) -> (&'e Item<'e>, Extras<'e>),
    ) {
        // Without its `access`, any other item would pass for public.
        let is_shown = |item: &Item| item.is_public() || !self.0.contains(Options::PUBLIC_ONLY);
        let shown = items.into_iter().map(describe).filter(|(item, _)| is_shown(item));
        json.objects(key, shown, |json, (item, extras)| self.item(json, item, &extras));
    }

    fn item(self, json: &mut Json, item: &Item, extras: &Extras) {
        const ATTRIBUTES: [(Attributes, &[u8]); 3] = [
            (Attributes::READONLY, b"readonly"),
            (Attributes::DYNAMIC, b"dynamic"),
            (Attributes::CLASS, b"class"),
        ];
        let attributes = ATTRIBUTES.iter().filter(|(each, _)| extras.attributes.contains(*each));
        let (when, no_members) = (item.availability.unwrap_or_default(), Members::default());
        let members = extras.members.unwrap_or(&no_members);
        let access =
            if self.0.contains(Options::PUBLIC_ONLY) { Access::Unknown } else { item.access };

        json.flag("SPIAvailable", when.spi);
        word(json, "access", access, Access::name);
        word(json, "accessControl", extras.access_control, AccessControl::name);
        json.strings("attr", attributes.map(|(_, name)| *name));
        json.strings("categories", extras.categories.iter().copied());
        self.methods(json, "classMethods", members.methods.iter().filter(|each| !each.instance));
        self.items(json, "constants", extras.constants, |item| (item, Extras::default()));
        json.flag("dynamic", extras.dynamic);
        json.stated("file", &item.file);
        present(json, "getter", extras.getter);
        json.flag("hasException", extras.has_exception);
        self.methods(json, "instanceMethods", members.methods.iter().filter(|each| each.instance));
        present(json, "interface", extras.interface);
        version(json, "introduced", when.introduced);
        self.items(json, "ivars", &members.ivars, |&Ivar { ref item, access_control }| {
            (item, Extras { access_control, linkage: item.linkage, ..Extras::default() })
        });
        word(json, "kind", extras.kind, GlobalKind::name);
        word(json, "linkage", extras.linkage, Linkage::name);
        json.key("name").string(&item.name);
        version(json, "obsoleted", when.obsoleted);
        json.flag("optional", extras.optional);
        self.items(json, "properties", &members.properties, |property| {
            let Property { attributes, optional, .. } = *property;
            let getter = Some(&*property.getter);
            let setter = (!attributes.contains(Attributes::READONLY)).then_some(&*property.setter);
            (&property.item, Extras { attributes, optional, getter, setter, ..Extras::default() })
        });
        json.strings("protocols", bytes(&members.protocols));
        present(json, "setter", extras.setter);
        present(json, "super", extras.superclass);
        json.flag("threadLocalValue", extras.flags.contains(Flags::THREAD_LOCAL));
        json.flag("unavailable", when.unavailable);
        json.flag("weakDefined", extras.flags.contains(Flags::WEAK_DEFINED));
        json.flag("weakReferenced", extras.flags.contains(Flags::WEAK_REFERENCED));
    }

    fn methods<'e>(
        self,
        json: &mut Json,
        key: &str,
        methods: impl Iterator<Item = &'e Method<'e>>,
    ) {
        self.items(json, key, methods, |&Method { ref item, optional, dynamic, .. }| {
            (item, Extras { optional, dynamic, ..Extras::default() })
        });
    }
}

fn bytes<'t>(texts: &'t [Text]) -> impl Iterator<Item = &'t [u8]> {
    texts.iter().map(|text| &**text)
}

fn present(json: &mut Json, key: &str, text: Option<&[u8]>) {
    if let Some(text) = text {
        json.key(key).string(text);
    }
}

fn word<T: Default + PartialEq>(json: &mut Json, key: &str, value: T, name: fn(T) -> &'static str) {
    if value != T::default() {
        json.key(key).string(name(value).as_bytes());
    }
}

fn version(json: &mut Json, key: &str, version: Version) {
    if version != Version::default() {
        json.key(key).string(version.to_string().as_bytes());
    }
}
