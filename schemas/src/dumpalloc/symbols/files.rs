//! The files that describe one binary: itself, and those that its debug information was moved to.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::cell::Cell;
use std::path::{Path, PathBuf};
use std::{fs, io};

use object::{File, Object, ObjectSection};
use typed_arena::Arena;

use super::{Binaries, root};
use crate::dumpalloc::profile::printable;

const DEBUG_FOLDER: &[u8] = b"/usr/lib/debug/";

/// Finds and holds them.
pub(super) struct Files {
    root: Option<PathBuf>,
    /// The binary on this machine.
    path: PathBuf,
    /// Whether the user named it, so that it may have been built here.
    is_named: bool,
    /// Its folders on the device: as the trace has it, and after any links.
    folders: Vec<Vec<u8>>,
    contents: Arena<Vec<u8>>,
    /// How many more bytes may be held.
    budget: Cell<u64>,
}

impl Files {
    /// The files of the object that was loaded from `traced`. `None` if there is nowhere to look.
    pub(super) fn locate(
        binaries: &Binaries,
        traced: &[u8],
        is_executable: bool,
        budget: u64,
    ) -> Option<io::Result<Self>> {
        let root = binaries.root.as_deref();
        let named = binaries.executable.clone().filter(|_| is_executable);
        let is_named = named.is_some();
        let path = named.map(Ok).or_else(|| Some(root::find_program(root?, traced)))?;
        Some(path.map(|path| {
            let inside = root.and_then(|root| path.strip_prefix(root).ok());
            let inside = inside.map(|path| path.as_os_str().as_encoded_bytes());
            let folders = [traced].into_iter().chain(inside).map(|path| split(path).0.to_vec());
            let (folders, budget) = (folders.collect(), Cell::new(budget));
            Self {
                root: binaries.root.clone(),
                path,
                is_named,
                folders,
                contents: Arena::new(),
                budget,
            }
        }))
    }

    pub(super) fn binary(&self) -> io::Result<File<'_>> {
        parse(self.read(&self.path)?)
    }

    /// The file that the debug information of `binary` was moved to, if there is a sign of one.
    pub(super) fn detached(&self, binary: &File<'_>) -> Option<Result<File<'_>, String>> {
        let by_id = binary.build_id().ok().flatten().and_then(|id| self.by_build_id(id));
        let by_id =
            by_id.map(|path| self.first_of("debug file", [path], |bytes| parse(bytes).ok()));
        let (Ok(Some((name, crc))), None | Some(Err(_))) = (binary.gnu_debuglink(), &by_id) else {
            return by_id;
        };
        let global =
            self.folders.iter().filter_map(|folder| self.in_root(&[DEBUG_FOLDER, folder, name]));
        let places = self.beside(&[name]).chain(self.beside(&[b".debug/", name])).chain(global);
        let is_its_own = |bytes| parse(bytes).ok().filter(|_| crc32fast::hash(bytes) == crc);
        Some(self.first_of(&format!("debug file {}", printable(name)), places, is_its_own))
    }

    /// The file in which `dwz` put what `debug` has in common with others, if it refers to one.
    pub(super) fn supplement(&self, debug: &File<'_>) -> Option<Result<File<'_>, String>> {
        let (path, id) = debug.gnu_debugaltlink().ok()??;
        let name = split(path).1;
        let known = [
            self.by_build_id(id),
            self.in_root(&[path]),
            self.in_root(&[DEBUG_FOLDER, b".dwz/", name]),
        ];
        let places = known.into_iter().flatten().chain(self.beside(&[name]));
        let is_its_own = |bytes| parse(bytes).ok().filter(|file| file.build_id() == Ok(Some(id)));
        Some(self.first_of(&format!("shared debug file {}", printable(name)), places, is_its_own))
    }

    /// The package of all the binary's split DWARF.
    pub(super) fn package(&self) -> Option<File<'_>> {
        let name = self.path.file_name()?.as_encoded_bytes();
        self.first_of("package", self.beside(&[name, b".dwp"]), |bytes| parse(bytes).ok()).ok()
    }

    /// What `accept` makes of the split DWARF that the compiler wrote to `path` while in `folder`.
    pub(super) fn split_unit<'f, T>(
        &'f self,
        folder: &[u8],
        path: &[u8],
        accept: impl Fn(&File<'f>) -> Option<T>,
    ) -> Result<T, String> {
        let whole =
            if path.starts_with(b"/") { path.to_vec() } else { [folder, b"/", path].concat() };
        let here = self.is_named.then(|| root::from_bytes(&whole));
        let name = split(path).1;
        let places = self.in_root(&[&whole]).into_iter().chain(self.beside(&[name])).chain(here);
        let what = format!("split DWARF file {}", printable(name));
        self.first_of(&what, places, |bytes| accept(&parse(bytes).ok()?))
    }

    /// The contents of a section, or none if `file` lacks it.
    pub(super) fn section<'f>(
        &'f self,
        file: &File<'f>,
        name: Option<&str>,
    ) -> io::Result<&'f [u8]> {
        let Some(section) = name.and_then(|name| file.section_by_name(name)) else {
            return Ok(&[]);
        };
        let packed = section.compressed_data().map_err(io::Error::other)?;
        if packed.format == object::CompressionFormat::None {
            return Ok(packed.data);
        }
        self.spend(packed.uncompressed_size)?;
        Ok(self.contents.alloc(packed.decompress().map_err(io::Error::other)?.into_owned()))
    }

    /// What `accept` makes of the first of `places` that it takes, or else what is wrong.
    fn first_of<'f, T>(
        &'f self,
        what: &str,
        places: impl IntoIterator<Item = PathBuf>,
        accept: impl Fn(&'f [u8]) -> Option<T>,
    ) -> Result<T, String> {
        let (mut why, mut tried) =
            (format!("its {what} is missing"), Vec::from([self.path.clone()]));
        for place in places {
            if tried.contains(&place) {
                continue;
            }
            match self.read(&place).map(&accept) {
                Ok(Some(found)) => return Ok(found),
                Ok(None) => why = format!("its {what} does not match it"),
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => why = format!("its {what} cannot be read: {error}"),
            }
            tried.push(place);
        }
        Err(why)
    }

    fn by_build_id(&self, id: &[u8]) -> Option<PathBuf> {
        let (first, rest) = id.split_first()?;
        let rest: String = rest.iter().map(|byte| format!("{byte:02x}")).collect();
        self.in_root(&[DEBUG_FOLDER, format!(".build-id/{first:02x}/{rest}.debug").as_bytes()])
    }

    /// The files at the path that `parts` spell, from each of the binary's folders.
    fn beside(&self, parts: &[&[u8]]) -> impl Iterator<Item = PathBuf> + use<> {
        let path = parts.concat();
        let here = self.path.parent().filter(|_| self.is_named);
        let here = here.and_then(|folder| root::find(folder, &path).ok());
        let on_device = self.folders.iter().filter_map(|folder| self.in_root(&[folder, &path]));
        Vec::from_iter(here.into_iter().chain(on_device)).into_iter()
    }

    fn in_root(&self, parts: &[&[u8]]) -> Option<PathBuf> {
        root::find(self.root.as_ref()?, &parts.concat()).ok()
    }

    /// The contents of an ordinary file: a device or a pipe could be read for ever.
    fn read(&self, path: &Path) -> io::Result<&[u8]> {
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a file"));
        }
        self.spend(metadata.len())?;
        Ok(self.contents.alloc(fs::read(path)?))
    }

    fn spend(&self, bytes: u64) -> io::Result<()> {
        let left = self.budget.get().checked_sub(bytes);
        self.budget.set(left.ok_or_else(|| io::Error::other("it passes the allocation limit"))?);
        Ok(())
    }
}

fn parse(bytes: &[u8]) -> io::Result<File<'_>> {
    File::parse(bytes).map_err(|error| io::Error::other(format!("it is not an ELF file ({error})")))
}

/// The folder of `path`, with its last `/`, and the name in it.
fn split(path: &[u8]) -> (&[u8], &[u8]) {
    path.split_at(path.iter().rposition(|byte| *byte == b'/').map_or(0, |slash| slash + 1))
}
