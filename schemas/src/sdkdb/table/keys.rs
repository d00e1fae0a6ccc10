//! The paths that lead to a library.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use hashbrown::HashMap;

use crate::sdkdb::{Global, Library};

/// A path to a library.
pub(in crate::sdkdb) struct Key<'l> {
    pub(in crate::sdkdb) path: Cow<'l, [u8]>,
    /// It is a name that the library once had, which yields to any other library with that name.
    is_former: bool,
}

/// The keys of `library`, in the order in which they enter the table.
pub(in crate::sdkdb) fn keys<'l>(library: &'l Library<'_>) -> impl Iterator<Item = Key<'l>> {
    let name = &**library.install_name();
    let own = (!name.is_empty()).then_some(name);
    let current = [own.map(Cow::from), shallow(name).map(Cow::from), alias(name).map(Cow::from)];
    let current = current.into_iter().flatten().map(|path| Key { path, is_former: false });
    let former = library.globals.iter().filter_map(former_name);
    current.chain(former.map(|path| Key { path: path.into(), is_former: true }))
}

/// The install name that a directive to the linker gives for older systems.
pub(in crate::sdkdb) fn former_name<'g>(global: &'g Global<'_>) -> Option<&'g [u8]> {
    let directive = global.item.name.strip_prefix(b"$ld$install_name$os")?;
    Some(directive.splitn(2, |byte| *byte == b'$').nth(1).unwrap_or_default())
}

/// A framework's path without its `Versions/X`.
fn shallow(name: &[u8]) -> Option<Vec<u8>> {
    let mut parts = name.rsplitn(4, |byte| *byte == b'/');
    let (file, _version, versions) = (parts.next()?, parts.next()?, parts.next()?);
    let folder = parts.next().filter(|_| versions == b"Versions")?;
    Some([folder, file].join(&b'/'))
}

/// The library that this one has absorbed.
fn alias(name: &[u8]) -> Option<&'static [u8]> {
    let catalyst = name.strip_prefix(b"/System/iOSSupport");
    let framework = catalyst.unwrap_or(name).strip_prefix(b"/System/Library/Frameworks/")?;
    Some(match (framework, catalyst) {
        (
            b"Foundation.framework/Foundation" | b"Foundation.framework/Versions/C/Foundation",
            None,
        ) => b"/usr/lib/libextension.dylib",
        (b"Network.framework/Network" | b"Network.framework/Versions/A/Network", None) => {
            b"/System/Library/PrivateFrameworks/Network.framework/Network"
        }
        (b"PencilKit.framework/PencilKit" | b"PencilKit.framework/Versions/A/PencilKit", _) => {
            match catalyst {
                None => b"/usr/lib/swift/libswiftPencilKit.dylib",
                Some(_) => b"/System/iOSSupport/usr/lib/swift/libswiftPencilKit.dylib",
            }
        }
        _ => return None,
    })
}

/// The paths of one target, as first seen, each with the position of its library.
#[derive(Default)]
pub(in crate::sdkdb) struct Paths<'l> {
    pub(super) entries: Vec<(Cow<'l, [u8]>, u64)>,
    indices: HashMap<Cow<'l, [u8]>, usize>,
}

impl<'l> Paths<'l> {
    pub(in crate::sdkdb) fn add(&mut self, library: &'l Library<'_>, position: u64) {
        for Key { path, is_former } in keys(library) {
            let index = *self.indices.entry(path.clone()).or_insert(self.entries.len());
            match self.entries.get_mut(index) {
                None => self.entries.push((path, position)),
                Some(entry) if !is_former => entry.1 = position,
                Some(_) => {}
            }
        }
    }
}
