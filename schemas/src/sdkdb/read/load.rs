//! Decoding the block of a library.

use alloc::vec::Vec;

use formats::{Error, Result};

use crate::sdkdb::bitstream::{Block, Budget, Entry, Records, Stream};
use crate::sdkdb::records::blocks::{
    ENUM, ENUM_CONSTANT, GLOBAL, OBJC_CATEGORY, OBJC_CLASS, OBJC_IVAR, OBJC_METHOD, OBJC_PROPERTY,
    OBJC_PROTOCOL, TYPEDEF,
};
use crate::sdkdb::records::{
    ApiRecord, CategoryInfo, ClassInfo, ContainerRecord, EnumInfo, GlobalInfo, Head, ItemRecord,
    IvarInfo, MethodInfo, PropertyInfo, StringRef,
};
use crate::sdkdb::{
    Category, Class, Enum, Global, Item, Ivar, Library, Members, Method, Property, Protocol, Text,
};

/// Decodes libraries that are held in memory together.
pub(in crate::sdkdb) struct Loader<'l, 'a> {
    stream: &'l Stream<'a>,
    strings: &'a [u8],
    budget: &'l Budget,
    held: u64,
    /// The offsets of file names outside the string table, which release 1300 can write.
    pub(in crate::sdkdb) stray_file_names: Vec<u64>,
}

/// What an item's block holds beside its own description.
enum Part<'e> {
    Protocol(StringRef, u64),
    Block(&'e Block),
}

impl<'l, 'a> Loader<'l, 'a> {
    pub(in crate::sdkdb) fn new(
        stream: &'l Stream<'a>,
        strings: &'a [u8],
        budget: &'l Budget,
    ) -> Self {
        Self { stream, strings, budget, held: 0, stray_file_names: Vec::new() }
    }

    pub(in crate::sdkdb) fn library(&mut self, block: &Block) -> Result<Library<'a>> {
        self.library_with(block, |this, library, block| match block.id() {
            GLOBAL => this.append(&mut library.globals, "globals", block, Self::global),
            OBJC_CLASS => this.append(&mut library.classes, "classes", block, Self::class),
            OBJC_CATEGORY => {
                this.append(&mut library.categories, "categories", block, Self::category)
            }
            OBJC_PROTOCOL => {
                this.append(&mut library.protocols, "protocols", block, Self::protocol)
            }
            ENUM => this.append(&mut library.enums, "enums", block, Self::enumeration),
            TYPEDEF => this.append(&mut library.typedefs, "typedefs", block, Self::plain),
            _ => Ok(()),
        })
    }

    /// The library's own records, with its items left to `on_item`.
    pub(in crate::sdkdb) fn library_with(
        &mut self,
        block: &Block,
        mut on_item: impl FnMut(&mut Self, &mut Library<'a>, &Block) -> Result<()>,
    ) -> Result<Library<'a>> {
        let mut library = Library::default();
        self.stream.read(block, self.budget, |entry| match entry {
            Entry::Record(record, offset) => self.apply(&mut library, record, offset),
            Entry::Block(item) => on_item(self, &mut library, item),
            Entry::Raw(..) => Ok(()),
        })?;
        Ok(library)
    }

    fn apply(&mut self, library: &mut Library<'a>, record: &ApiRecord<'a>, at: u64) -> Result<()> {
        let binary = &mut library.binary;
        match *record {
            ApiRecord::InstallName(name) => {
                binary.get_or_insert_default().install_name = self.text(name, at)?;
            }
            ApiRecord::Uuid(uuid) => binary.get_or_insert_default().uuid = uuid.bytes.into(),
            ApiRecord::FileType(file_type) => binary.get_or_insert_default().file_type = file_type,
            ApiRecord::Reexported(path) => {
                self.append_text(&mut binary.get_or_insert_default().reexports, path, at)?;
            }
            ApiRecord::AllowableClients(_) => {}
            ApiRecord::ParentUmbrella(name) => {
                binary.get_or_insert_default().parent_umbrella = self.text(name, at)?;
            }
            ApiRecord::DylibVersion { current, compatibility } => {
                let binary = binary.get_or_insert_default();
                (binary.current_version, binary.compatibility_version) = (current, compatibility);
            }
            ApiRecord::Flags { two_level_namespace, app_extension_safe } => {
                let binary = binary.get_or_insert_default();
                binary.two_level_namespace = two_level_namespace;
                binary.app_extension_safe = app_extension_safe;
            }
            ApiRecord::SwiftVersion(version) => binary.get_or_insert_default().swift_abi = version,
            ApiRecord::PotentiallyDefinedSelector(selector) => {
                self.append_text(&mut library.selectors, selector, at)?;
            }
            ApiRecord::ProjectName(name) => library.project = self.text(name, at)?,
        }
        Ok(())
    }

    fn global(&mut self, block: &Block) -> Result<Global<'a>> {
        let (item, GlobalInfo { kind, .. }) = self.leaf(block, |info: &GlobalInfo| info.head)?;
        Ok(Global { item, kind })
    }

    fn class(&mut self, block: &Block) -> Result<Class<'a>> {
        let (item, info, members) = self.container(block, |info: &ClassInfo| info.head)?;
        let superclass = self.text(info.superclass, block.offset())?;
        Ok(Class { item, superclass, has_exception: info.has_exception, members })
    }

    fn category(&mut self, block: &Block) -> Result<Category<'a>> {
        let (item, info, members) = self.container(block, |info: &CategoryInfo| info.head)?;
        Ok(Category { item, class: self.text(info.class, block.offset())?, members })
    }

    fn protocol(&mut self, block: &Block) -> Result<Protocol<'a>> {
        let (item, _, members) = self.container(block, |head: &Head| *head)?;
        Ok(Protocol { item, members })
    }

    fn method(&mut self, block: &Block) -> Result<Method<'a>> {
        let (item, info) = self.leaf(block, |info: &MethodInfo| info.head)?;
        Ok(Method { item, instance: info.instance, optional: info.optional, dynamic: info.dynamic })
    }

    fn property(&mut self, block: &Block) -> Result<Property<'a>> {
        let (item, info) = self.leaf(block, |info: &PropertyInfo| info.head)?;
        let getter = self.text(info.getter, block.offset())?;
        let setter = self.text(info.setter, block.offset())?;
        Ok(Property { item, attributes: info.attributes, optional: info.optional, getter, setter })
    }

    fn ivar(&mut self, block: &Block) -> Result<Ivar<'a>> {
        let (item, info) = self.leaf(block, |info: &IvarInfo| info.head)?;
        Ok(Ivar { item, access_control: info.access_control })
    }

    fn enumeration(&mut self, block: &Block) -> Result<Enum<'a>> {
        let mut constants = Vec::new();
        let head = |info: &EnumInfo| info.head;
        let (item, info) = self.item::<ItemRecord<_>, _>(block, head, |this, part| match part {
            Part::Block(block) if block.id() == ENUM_CONSTANT => {
                this.append(&mut constants, "constants", block, Self::plain)
            }
            _ => Ok(()),
        })?;
        Ok(Enum { item, usr: self.text(info.usr, block.offset())?, constants })
    }

    fn plain(&mut self, block: &Block) -> Result<Item<'a>> {
        self.leaf(block, |head: &Head| *head).map(|(item, _)| item)
    }

    fn leaf<I: Copy>(&mut self, block: &Block, head: impl Fn(&I) -> Head) -> Result<(Item<'a>, I)>
    where
        ItemRecord<I>: Records<'a>,
    {
        self.item::<ItemRecord<I>, I>(block, head, |_, _| Ok(()))
    }

    fn container<I: Copy>(
        &mut self,
        block: &Block,
        head: impl Fn(&I) -> Head,
    ) -> Result<(Item<'a>, I, Members<'a>)>
    where
        ContainerRecord<I>: Records<'a>,
    {
        let mut members = Members::default();
        let Members { protocols, methods, properties, ivars } = &mut members;
        let (item, info) =
            self.item::<ContainerRecord<I>, I>(block, head, |this, part| match part {
                Part::Protocol(name, offset) => this.append_text(protocols, name, offset),
                Part::Block(block) => match block.id() {
                    OBJC_METHOD => this.append(methods, "methods", block, Self::method),
                    OBJC_PROPERTY => this.append(properties, "properties", block, Self::property),
                    OBJC_IVAR => this.append(ivars, "ivars", block, Self::ivar),
                    _ => Ok(()),
                },
            })?;
        Ok((item, info, members))
    }

    fn item<R: Records<'a> + Copy + Into<ContainerRecord<I>>, I: Copy>(
        &mut self,
        block: &Block,
        head: impl Fn(&I) -> Head,
        mut on_part: impl FnMut(&mut Self, Part<'_>) -> Result<()>,
    ) -> Result<(Item<'a>, I)> {
        let (mut item, mut found) = (Item::default(), None);
        let no_info = || Error::invalid("an item must have one INFO, at its start", block.offset());
        self.stream.read(
            block,
            self.budget,
            #[inline(always)]
            |entry: Entry<R>| {
                let (record, offset) = match entry {
                    Entry::Record(record, offset) => ((*record).into(), offset),
                    Entry::Block(inner) => return on_part(self, Part::Block(inner)),
                    Entry::Raw(..) => return Ok(()),
                };
                if matches!(record, ContainerRecord::Info(_)) != found.is_none() {
                    return Err(no_info());
                }
                match record {
                    ContainerRecord::Info(info) => found = Some(info),
                    ContainerRecord::Availability(when) => item.availability = Some(when),
                    ContainerRecord::Filename(name) => item.file = self.file_name(name, offset)?,
                    ContainerRecord::Location(location) => item.location = Some(location),
                    ContainerRecord::Protocol(name) => on_part(self, Part::Protocol(name, offset))?,
                }
                Ok(())
            },
        )?;
        let info = found.ok_or_else(no_info)?;
        let Head { name, access, linkage, flags } = head(&info);
        Ok((Item { name: self.text(name, block.offset())?, access, linkage, flags, ..item }, info))
    }

    fn file_name(&mut self, name: StringRef, offset: u64) -> Result<Text<'a>> {
        if name.resolve(self.strings).is_some() {
            return self.text(name, offset);
        }
        self.hold::<u64>(offset)?;
        self.stray_file_names.push(offset);
        Ok(Text::EMPTY)
    }

    #[inline]
    fn text(&self, string: StringRef, offset: u64) -> Result<Text<'a>> {
        let outside = || Error::invalid("a string lies outside the string table", offset);
        let bytes = string.resolve(self.strings).ok_or_else(outside)?;
        self.budget.spend(string.len.into(), offset)?;
        Ok(bytes.into())
    }

    fn append<T>(
        &mut self,
        list: &mut Vec<T>,
        field: &'static str,
        block: &Block,
        read: impl FnOnce(&mut Self, &Block) -> Result<T>,
    ) -> Result<()> {
        self.hold::<T>(block.offset())?;
        list.push(read(self, block).map_err(|error| error.within(list.len()).within(field))?);
        Ok(())
    }

    fn append_text(&mut self, list: &mut Vec<Text<'a>>, text: StringRef, at: u64) -> Result<()> {
        self.hold::<Text>(at)?;
        list.push(self.text(text, at)?);
        Ok(())
    }

    fn hold<T>(&mut self, offset: u64) -> Result<()> {
        self.held += size_of::<T>() as u64;
        self.stream.limits().check_allocation(self.held, offset)
    }
}
