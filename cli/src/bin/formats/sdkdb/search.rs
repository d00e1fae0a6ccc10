//! Finding names in one library.

use std::fmt;

use formats_schemas::sdkdb::{Access, Item, Library, Linkage, Members, Text};

pub struct Pattern<'p> {
    text: &'p str,
    matches: fn(name: &[u8], text: &[u8]) -> bool,
}

impl<'p> Pattern<'p> {
    pub fn whole(text: &'p str) -> Self {
        Self { text, matches: |name, text| name == text }
    }

    pub fn part(text: &'p str) -> Self {
        let matches = |name: &[u8], text: &[u8]| {
            text.is_empty() || name.windows(text.len()).any(|part| part.eq_ignore_ascii_case(text))
        };
        Self { text, matches }
    }

    fn matches(&self, name: &[u8]) -> bool {
        (self.matches)(name, self.text.as_bytes())
    }

    /// The linker puts one of these prefixes before the name of a class.
    fn for_classes(&self) -> Self {
        let prefixes = ["_OBJC_CLASS_$_", "_OBJC_METACLASS_$_", "_OBJC_EHTYPE_$_"];
        let bare = prefixes.iter().find_map(|prefix| self.text.strip_prefix(prefix));
        Self { text: bare.unwrap_or(self.text), ..*self }
    }
}

pub struct Match<'l> {
    pub name: &'l Text<'l>,
    pub kind: &'static str,
    pub owner: Owner<'l>,
    pub access: Access,
}

impl<'l> Match<'l> {
    fn new(item: &'l Item, kind: &'static str, owner: Owner<'l>) -> Self {
        Self { name: &item.name, kind, owner, access: item.access }
    }
}

#[derive(Clone, Copy)]
pub enum Owner<'l> {
    Library,
    Class(&'l Item<'l>),
    Category(&'l Text<'l>, &'l Item<'l>),
    Protocol(&'l Item<'l>),
}

impl fmt::Display for Owner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Library => Ok(()),
            Self::Class(class) => write!(f, "{}", class.name),
            Self::Category(class, category) => write!(f, "{class}({})", category.name),
            Self::Protocol(protocol) => write!(f, "<{}>", protocol.name),
        }
    }
}

pub fn search<'l>(library: &'l Library, pattern: &Pattern) -> Vec<Match<'l>> {
    let (mut found, class_pattern) = (Vec::new(), pattern.for_classes());
    for global in &library.globals {
        if global.is_exported() && pattern.matches(&global.item.name) {
            found.push(Match::new(&global.item, "symbol", Owner::Library));
        }
    }
    for class in &library.classes {
        let is_hidden = matches!(class.item.linkage, Linkage::Internal | Linkage::External);
        if !is_hidden && class_pattern.matches(&class.item.name) {
            found.push(Match::new(&class.item, "class", Owner::Library));
        }
        found.extend(among(&class.members, Owner::Class(&class.item), pattern));
    }
    for category in &library.categories {
        let owner = Owner::Category(&category.class, &category.item);
        found.extend(among(&category.members, owner, pattern));
    }
    for protocol in &library.protocols {
        if pattern.matches(&protocol.item.name) {
            found.push(Match::new(&protocol.item, "protocol", Owner::Library));
        }
        found.extend(among(&protocol.members, Owner::Protocol(&protocol.item), pattern));
    }
    for name in library.selectors.iter().filter(|name| pattern.matches(name)) {
        let (kind, owner, access) = ("possible selector", Owner::Library, Access::Unknown);
        found.push(Match { name, kind, owner, access });
    }
    found
}

fn among<'l>(
    members: &'l Members,
    owner: Owner<'l>,
    pattern: &Pattern,
) -> impl Iterator<Item = Match<'l>> {
    let methods = members.methods.iter().filter(|method| pattern.matches(&method.item.name));
    let methods = methods.map(move |method| {
        let kind = if method.instance { "instance method" } else { "class method" };
        Match::new(&method.item, kind, owner)
    });
    let properties = members.properties.iter().filter_map(move |property| {
        let mut names = [&property.item.name, &property.getter, &property.setter].into_iter();
        let name = names.find(|name| !name.is_empty() && pattern.matches(name))?;
        Some(Match { name, ..Match::new(&property.item, "property", owner) })
    });
    methods.chain(properties)
}
