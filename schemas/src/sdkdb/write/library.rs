//! The block of a library.

use formats::{Describe, EncodeVariant, Result, Tagged};

use super::block;
use super::strings::Strings;
use crate::sdkdb::bitstream::{Blob, BlockWriter};
use crate::sdkdb::records::blocks::{
    ENUM, ENUM_CONSTANT, GLOBAL, OBJC_CATEGORY, OBJC_CLASS, OBJC_IVAR, OBJC_METHOD, OBJC_PROPERTY,
    OBJC_PROTOCOL, TYPEDEF,
};
use crate::sdkdb::records::{
    ApiRecord, CategoryInfo, ClassInfo, ContainerRecord, EnumInfo, GlobalInfo, Head, ItemRecord,
    IvarInfo, MethodInfo, PropertyInfo, StringRef,
};
use crate::sdkdb::{Binary, FileType, Item, Library, Members, Method, Version};

type Out<'o, 'b, 'w> = &'o mut BlockWriter<'b, 'w>;

impl Strings<'_> {
    pub(super) fn write_library(&self, out: Out, library: &Library) -> Result<()> {
        library.binary.iter().try_for_each(|binary| self.binary(out, binary))?;
        blocks(out, TYPEDEF, "typedefs", &library.typedefs, |out, item| self.plain(out, item))?;
        blocks(out, GLOBAL, "globals", &library.globals, |out, global| {
            self.item(out, &global.item, |head| GlobalInfo { head, kind: global.kind })
        })?;
        blocks(out, ENUM, "enums", &library.enums, |out, each| {
            self.item(out, &each.item, |head| EnumInfo { head, usr: self.locate(&each.usr) })?;
            blocks(out, ENUM_CONSTANT, "constants", &each.constants, |out, item| {
                self.plain(out, item)
            })
        })?;
        blocks(out, OBJC_PROTOCOL, "protocols", &library.protocols, |out, protocol| {
            self.plain(out, &protocol.item)?;
            self.members(out, &protocol.members)
        })?;
        blocks(out, OBJC_CLASS, "classes", &library.classes, |out, class| {
            let (superclass, has_exception) = (self.locate(&class.superclass), class.has_exception);
            self.item(out, &class.item, |head| ClassInfo { head, superclass, has_exception })?;
            self.members(out, &class.members)
        })?;
        blocks(out, OBJC_CATEGORY, "categories", &library.categories, |out, category| {
            let class = self.locate(&category.class);
            self.item(out, &category.item, |head| CategoryInfo { head, class })?;
            self.members(out, &category.members)
        })?;
        for selector in &library.selectors {
            out.record(&ApiRecord::PotentiallyDefinedSelector(self.locate(selector)))?;
        }
        self.stated(&library.project)
            .map_or(Ok(()), |name| out.record(&ApiRecord::ProjectName(name)))
    }

    /// A record whose fields would all be zero is left out.
    fn binary(&self, out: Out, binary: &Binary) -> Result<()> {
        let Binary { file_type, two_level_namespace, app_extension_safe, swift_abi, .. } = *binary;
        let (current, compatibility) = (binary.current_version, binary.compatibility_version);
        let before = [
            self.stated(&binary.install_name).map(ApiRecord::InstallName),
            (file_type != FileType::INVALID).then_some(ApiRecord::FileType(file_type)),
            (!binary.uuid.is_empty()).then_some(ApiRecord::Uuid(Blob { bytes: &binary.uuid })),
        ];
        let reexports =
            binary.reexports.iter().map(|path| ApiRecord::Reexported(self.locate(path)));
        let after = [
            self.stated(&binary.parent_umbrella).map(ApiRecord::ParentUmbrella),
            (current.max(compatibility) != Version::default())
                .then_some(ApiRecord::DylibVersion { current, compatibility }),
            (two_level_namespace || app_extension_safe)
                .then_some(ApiRecord::Flags { two_level_namespace, app_extension_safe }),
            (swift_abi != 0).then_some(ApiRecord::SwiftVersion(swift_abi)),
        ];
        let mut records =
            before.into_iter().flatten().chain(reexports).chain(after.into_iter().flatten());
        records.try_for_each(|record| out.record(&record))
    }

    fn members(&self, out: Out, members: &Members) -> Result<()> {
        blocks(out, OBJC_METHOD, "methods", &members.methods, |out, method| {
            let Method { ref item, instance, optional, dynamic } = *method;
            self.item(out, item, |head| MethodInfo { head, instance, optional, dynamic })
        })?;
        blocks(out, OBJC_PROPERTY, "properties", &members.properties, |out, property| {
            self.item(out, &property.item, |head| PropertyInfo {
                head,
                attributes: property.attributes,
                optional: property.optional,
                getter: self.locate(&property.getter),
                setter: self.locate(&property.setter),
            })
        })?;
        blocks(out, OBJC_IVAR, "ivars", &members.ivars, |out, ivar| {
            self.item(out, &ivar.item, |head| IvarInfo {
                head,
                access_control: ivar.access_control,
            })
        })?;
        let mut protocols = members.protocols.iter().map(|name| self.locate(name));
        protocols.try_for_each(|name| out.record(&ContainerRecord::<Head>::Protocol(name)))
    }

    fn plain(&self, out: Out, item: &Item) -> Result<()> {
        self.item(out, item, |head| head)
    }

    /// The records of an item, which are also the first four of a container.
    fn item<I>(&self, out: Out, item: &Item, info: impl FnOnce(Head) -> I) -> Result<()>
    where
        ItemRecord<I>: Describe + EncodeVariant<()> + Tagged<Tag = u32>,
    {
        let Item { access, linkage, flags, .. } = *item;
        let head = Head { name: self.locate(&item.name), access, linkage, flags };
        let records = [
            Some(ItemRecord::Info(info(head))),
            item.availability.map(ItemRecord::Availability),
            self.stated(&item.file).map(ItemRecord::Filename),
            item.location.map(ItemRecord::Location),
        ];
        records.iter().flatten().try_for_each(|record| out.record(record))
    }

    fn stated(&self, text: &[u8]) -> Option<StringRef> {
        (!text.is_empty()).then(|| self.locate(text))
    }
}

/// Writes a block for each of `items`.
fn blocks<T>(
    out: Out,
    id: u32,
    field: &'static str,
    items: &[T],
    write: impl Fn(Out, &T) -> Result<()>,
) -> Result<()> {
    items.iter().enumerate().try_for_each(|(index, item)| {
        block(out, id, |out| write(out, item)).map_err(|error| error.within(index).within(field))
    })
}
