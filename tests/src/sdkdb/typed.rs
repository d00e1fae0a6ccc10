//! Using every field of every record.

use formats::Limits;
use formats_schemas::sdkdb::records::{
    ApiRecord, ContainerRecord, ControlRecord, Head, IdentifierRecord, StringRef, TableRecord,
};
use formats_schemas::sdkdb::{self, Record};

/// What [`peer::totals`](super::peer::totals) gives, from the typed records.
///
/// # Panics
/// If the file is damaged.
pub fn totals(file: &[u8]) -> (u64, u64) {
    let mut totals = (0, 0);
    let visited = sdkdb::visit(
        file,
        Limits::DEFAULT,
        #[inline(always)]
        |record| totals = (totals.0 + 1, totals.1 + sum(record)),
    );
    visited.map(|()| totals).expect("a valid file")
}

#[inline(always)]
fn sum(record: Record<'_>) -> u64 {
    let bit = u64::from;
    match record {
        Record::Control(ControlRecord::Metadata(it)) => {
            u64::from(it.major + it.minor + it.options.bits())
        }
        Record::Identifier(IdentifierRecord::StringTable { position, .. }) => position,
        Record::Table(TableRecord::LookupTable { header, .. }) => header.into(),
        Record::Api(record) => api(record),
        Record::Global(record) => item(record, |it| head(it.head) + it.kind as u64),
        Record::Class(record) => {
            item(record, |it| head(it.head) + string(it.superclass) + bit(it.has_exception))
        }
        Record::Category(record) => item(record, |it| head(it.head) + string(it.class)),
        Record::Protocol(record) => item(record, head),
        Record::Method(record) => {
            item(record, |it| head(it.head) + bit(it.instance) + bit(it.optional) + bit(it.dynamic))
        }
        Record::Property(record) => item(record, |it| {
            let accessors = string(it.getter) + string(it.setter);
            head(it.head) + u64::from(it.attributes.bits()) + bit(it.optional) + accessors
        }),
        Record::Ivar(record) => item(record, |it| head(it.head) + it.access_control as u64),
        Record::Enum(record) => item(record, |it| head(it.head) + string(it.usr)),
        Record::EnumConstant(record) | Record::Typedef(record) => item(record, head),
        _ => 0,
    }
}

#[inline(always)]
fn api(record: ApiRecord<'_>) -> u64 {
    match record {
        ApiRecord::InstallName(text)
        | ApiRecord::Reexported(text)
        | ApiRecord::AllowableClients(text)
        | ApiRecord::ParentUmbrella(text)
        | ApiRecord::PotentiallyDefinedSelector(text)
        | ApiRecord::ProjectName(text) => string(text),
        ApiRecord::FileType(file_type) => file_type.0.into(),
        ApiRecord::DylibVersion { current, compatibility } => {
            u64::from(u32::from(current)) + u64::from(u32::from(compatibility))
        }
        ApiRecord::Flags { two_level_namespace, app_extension_safe } => {
            u64::from(two_level_namespace) + u64::from(app_extension_safe)
        }
        ApiRecord::SwiftVersion(version) => version.into(),
        _ => 0,
    }
}

#[inline(always)]
fn item<I>(record: impl Into<ContainerRecord<I>>, info: impl Fn(I) -> u64) -> u64 {
    match record.into() {
        ContainerRecord::Info(it) => info(it),
        ContainerRecord::Availability(it) => {
            let versions = u64::from(u32::from(it.introduced)) + u64::from(u32::from(it.obsoleted));
            versions + u64::from(it.unavailable) + u64::from(it.spi)
        }
        ContainerRecord::Filename(text) | ContainerRecord::Protocol(text) => string(text),
        ContainerRecord::Location(it) => u64::from(it.line) + u64::from(it.column),
        _ => 0,
    }
}

#[inline(always)]
fn head(head: Head) -> u64 {
    string(head.name) + head.access as u64 + head.linkage as u64 + u64::from(head.flags.bits())
}

#[inline(always)]
fn string(text: StringRef) -> u64 {
    text.offset + u64::from(text.len)
}
