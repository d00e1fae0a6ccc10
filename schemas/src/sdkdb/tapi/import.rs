//! Reading TAPI's JSON, its own exports included.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use serde::de::{self, IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_ignored::Path;

use super::items::List;
use super::merge::merge_repeats;
use super::strays::Strays;
use super::{FAILED_PROJECTS, PUBLIC};
use crate::Warning;
use crate::sdkdb::read::magic::PARTIAL;
use crate::sdkdb::value::triple::Triple;
use crate::sdkdb::{
    Access, Binary, Builder, Category, Class, Enum, FileType, Global, Item, Library, Members,
    Options, Protocol, Version,
};

type Text = crate::sdkdb::Text<'static>;

/// A builder that holds the libraries in `json` and has these `options`.
///
/// `"public": true` in the JSON adds [`Options::PUBLIC_ONLY`], and makes items with no `access`
/// public. The option alone leaves them out. Unknown keys are ignored, as TAPI ignores them;
/// [`import_with`] tells of them.
///
/// # Errors
/// If it is not a full SDKDB as JSON. The error has the line and column.
pub fn import(json: &str, options: Options) -> serde_json::Result<Builder<'static>> {
    import_with(json, options, drop)
}

/// [`import`], passing to `warn` each key that is ignored, once however often it occurs.
///
/// ```
/// use formats_schemas::sdkdb::{Options, tapi};
///
/// let (json, mut warnings) = (r#"{"arm64-apple-ios": [{"globlas": []}]}"#, Vec::new());
/// tapi::import_with(json, Options::empty(), |warning| warnings.push(warning.message))?;
/// assert_eq!(warnings, ["arm64-apple-ios[0]: the unknown key `globlas` is ignored"]);
/// # Ok::<(), serde_json::Error>(())
/// ```
///
/// # Errors
/// As for `import`. The warnings come first, since a misspelt key may be the one that is missing.
pub fn import_with(
    json: &str,
    options: Options,
    warn: impl FnMut(Warning),
) -> serde_json::Result<Builder<'static>> {
    let (mut parser, mut strays) = (serde_json::Deserializer::from_str(json), Strays::default());
    let root = serde_ignored::Deserializer::new(&mut parser, &mut |path| strays.note(&path))
        .deserialize_map(Root::default());
    for key in root.iter().flat_map(|root| &root.unknown) {
        strays.note(&Path::Map { parent: &Path::Root, key: key.clone() });
    }
    strays.warnings().for_each(warn);
    let mut root = root?;
    parser.end()?;

    let mut builder = Builder::default();
    builder.options = if root.is_public { options | Options::PUBLIC_ONLY } else { options };
    builder.failed_projects = root.failed_projects;
    root.targets.sort_by(|(a, _), (b, _)| a.cmp(b));
    for (triple, apis) in root.targets {
        let libraries = apis.into_iter().map(|Imported(own_triple, mut library)| {
            if root.is_public {
                assume_public(&mut library);
            }
            merge_repeats(&mut library);
            (own_triple.unwrap_or_else(|| triple.clone().into()), library)
        });
        builder.libraries(triple.as_bytes()).extend(libraries);
    }
    Ok(builder)
}

fn assume_public(library: &mut Library<'static>) {
    let mark = |item: &mut Item| {
        if item.access == Access::Unknown {
            item.access = Access::Public;
        }
    };
    let mark_container = |item: &mut Item, members: &mut Members| {
        mark(item);
        members.methods.iter_mut().for_each(|method| mark(&mut method.item));
        members.properties.iter_mut().for_each(|property| mark(&mut property.item));
        members.ivars.iter_mut().for_each(|ivar| mark(&mut ivar.item));
    };
    library.globals.iter_mut().for_each(|global| mark(&mut global.item));
    library.typedefs.iter_mut().for_each(mark);
    for each in &mut library.enums {
        each.constants.iter_mut().chain([&mut each.item]).for_each(mark);
    }
    library.classes.iter_mut().for_each(|each| mark_container(&mut each.item, &mut each.members));
    library
        .categories
        .iter_mut()
        .for_each(|each| mark_container(&mut each.item, &mut each.members));
    library.protocols.iter_mut().for_each(|each| mark_container(&mut each.item, &mut each.members));
}

#[derive(Default)]
struct Root {
    is_public: bool,
    failed_projects: Vec<Text>,
    targets: Vec<(String, Vec<Imported>)>,
    unknown: Vec<String>,
}

impl<'de> Visitor<'de> for Root {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object with an array of libraries for each target triple")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(key) = map.next_key::<String>()? {
            match key.as_str() {
                PUBLIC => self.is_public = map.next_value()?,
                FAILED_PROJECTS => self.failed_projects = map.next_value()?,
                "RuntimeRoot" | "PublicSDKContentRoot" | "SDKContentRoot" => {
                    return Err(de::Error::custom(PARTIAL));
                }
                _ if Triple::parse(key.as_bytes()).is_some() => {
                    self.targets.push((key, map.next_value()?));
                }
                _ => match map.next_value()? {
                    Unknown::Objects(objects) if !objects.is_empty() => {
                        return Err(not_a_triple(&key));
                    }
                    _ => self.unknown.push(key),
                },
            }
        }
        // Any other JSON at all would otherwise become an empty file.
        match self.unknown.first() {
            Some(key) if self.targets.is_empty() => Err(not_a_triple(key)),
            _ => Ok(self),
        }
    }
}

/// The value of an unknown key of the root. Objects in an array are libraries under a bad triple.
#[derive(Deserialize)]
#[serde(untagged)]
enum Unknown {
    Objects(Vec<alloc::collections::BTreeMap<String, IgnoredAny>>),
    Other(IgnoredAny),
}

fn not_a_triple<E: de::Error>(key: &str) -> E {
    E::invalid_value(de::Unexpected::Str(key), &"a target triple such as arm64-apple-macos")
}

/// A library, with the triple that it names itself.
#[derive(Deserialize)]
#[serde(from = "ApiObject")]
struct Imported(Option<Text>, Library<'static>);

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase", expecting = "a library")]
struct ApiObject {
    target: Option<Text>,
    binary_info: Option<BinaryObject>,
    project: Text,
    globals: List<Global<'static>>,
    interfaces: List<Class<'static>>,
    categories: List<Category<'static>>,
    protocols: List<Protocol<'static>>,
    enums: List<Enum<'static>>,
    typedefs: List<Item<'static>>,
    potentially_defined_selectors: Vec<Text>,
}

impl From<ApiObject> for Imported {
    fn from(api: ApiObject) -> Self {
        let library = Library {
            binary: api.binary_info.map(Binary::from),
            project: api.project,
            globals: api.globals.0,
            classes: api.interfaces.0,
            categories: api.categories.0,
            protocols: api.protocols.0,
            enums: api.enums.0,
            typedefs: api.typedefs.0,
            selectors: api.potentially_defined_selectors,
        };
        Self(api.target, library)
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "the description of a binary")]
struct BinaryObject {
    r#type: TypeWord,
    install_name: Text,
    current_version: Version,
    compatibility_version: Version,
    #[serde(default)]
    uuid: Text,
    #[serde(default)]
    parent_umbrella: Text,
    #[serde(default, rename = "swiftABI")]
    swift_abi: u8,
    #[serde(default)]
    two_level_namespace: bool,
    #[serde(default)]
    app_extension_safe: bool,
    #[serde(default)]
    reexported_libraries: Vec<Text>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum TypeWord {
    Invalid,
    Dylib,
    Stub,
    Bundle,
}

impl From<BinaryObject> for Binary<'static> {
    fn from(binary: BinaryObject) -> Self {
        Self {
            install_name: binary.install_name,
            file_type: match binary.r#type {
                TypeWord::Invalid => FileType::INVALID,
                TypeWord::Dylib => FileType::DYLIB,
                TypeWord::Stub => FileType::STUB,
                TypeWord::Bundle => FileType::BUNDLE,
            },
            uuid: binary.uuid,
            reexports: binary.reexported_libraries,
            parent_umbrella: binary.parent_umbrella,
            current_version: binary.current_version,
            compatibility_version: binary.compatibility_version,
            two_level_namespace: binary.two_level_namespace,
            app_extension_safe: binary.app_extension_safe,
            swift_abi: binary.swift_abi,
        }
    }
}
