//! What every format offers for a whole file.

use alloc::format;
use core::cell::Cell;
use core::ops::ControlFlow::{Break, Continue};

use formats::inspect::Value;
use formats::layout::Markdown;
use formats::{BitOrder, Limits, Mode, Reader, Result};

use super::bitstream::{
    Abbreviation, BLOCK_INFO, Block, BlockHeader, Budget, Entry, Records, Stream, Undeclared,
    each_entry,
};
use super::read::load::Loader;
use super::read::magic::{json_kind, read_magic};
use super::records::blocks::{BlockTask, SCHEMA, dispatch};
use super::records::{
    ApiRecord, Bucket, CategoryInfo, ClassInfo, ContainerRecord, ControlRecord, EnumInfo,
    GlobalInfo, Head, IdentifierRecord, ItemRecord, IvarInfo, MAGIC, MethodInfo, PropertyInfo,
    TableHeader, TableRecord, TargetRecord,
};
use super::table::Expected;
use super::{Record, Sdkdb};
use crate::{Likelihood, Warning};

/// Whether `bytes` start an SDKDB, or one of the kinds of JSON that share its extension.
///
/// The JSON is only [`Likelihood::Possible`]: reading it gives an error that says what it is.
///
/// ```
/// use formats_schemas::{Likelihood, sdkdb};
///
/// assert_eq!(sdkdb::recognise(b"SDK\xdb\x01\x08\0\0"), Likelihood::Certain);
/// ```
pub fn recognise(bytes: &[u8]) -> Likelihood {
    match json_kind(bytes) {
        _ if bytes.starts_with(&MAGIC) => Likelihood::Certain,
        Some(_) => Likelihood::Possible,
        None => Likelihood::No,
    }
}

/// Visits every record of a file in order, typed but not interpreted.
///
/// ```
/// use formats_schemas::sdkdb::{self, Builder, Record};
///
/// let mut tables = 0;
/// sdkdb::visit(&Builder::default().encode()?, Default::default(), |record| {
///     tables += usize::from(matches!(record, Record::Identifier(_)));
/// })?;
/// assert_eq!(tables, 1);
/// # Ok::<(), formats::Error>(())
/// ```
///
/// # Errors
/// At the first damage to the bitstream or to a record.
pub fn visit<'a>(bytes: &'a [u8], limits: Limits, mut visit: impl FnMut(Record<'a>)) -> Result<()> {
    let mut stream = Stream::new(bytes, &SCHEMA, limits);
    each_block(&mut stream.reader_at(0)?, &mut stream, |_, stream, block, budget| {
        dispatch(block.id(), Visit { stream, block, budget, visit: &mut visit }).unwrap_or(Ok(()))
    })
}

fn each_block<'a, M: Mode>(
    reader: &mut Reader<'a, M>,
    stream: &mut Stream<'a>,
    mut read: impl FnMut(&mut Reader<'a, M>, &Stream<'a>, &Block, &Budget) -> Result<()>,
) -> Result<()> {
    let budget = stream.budget();
    read_magic(reader)?;
    each_entry(reader, |reader| {
        let Some(block) = stream.next_block(reader)? else { return Ok(Break(())) };
        match block.id() {
            BLOCK_INFO => {
                reader.within("BLOCKINFO", |reader| {
                    stream.read_block_info(reader, &block, &budget)
                })?;
            }
            _ => read(reader, stream, &block, &budget)?,
        }
        block.skip(reader).map(Continue)
    })
}

struct Visit<'v, 'a, F> {
    stream: &'v Stream<'a>,
    block: &'v Block,
    budget: &'v Budget,
    visit: &'v mut F,
}

impl<'a, F: FnMut(Record<'a>)> BlockTask<'a> for Visit<'_, 'a, F> {
    #[inline(never)]
    fn run<R: Records<'a> + Copy>(
        self,
        name: &'static str,
        wrap: impl Fn(R) -> Record<'a>,
    ) -> Result<()> {
        let Self { stream, block, budget, visit } = self;
        let read = stream.read(
            block,
            budget,
            #[inline(always)]
            |entry| match entry {
                Entry::Record(record, _) => {
                    visit(wrap(*record));
                    Ok(())
                }
                Entry::Block(block) => {
                    dispatch(block.id(), Visit { stream, block, budget, visit }).unwrap_or(Ok(()))
                }
                Entry::Raw(..) => Ok(()),
            },
        );
        read.map_err(|error| error.within(name))
    }
}

/// Reads every field of a file, and the name of each item and library.
///
/// # Errors
/// At the first damage.
pub fn walk(reader: &mut Reader<'_, impl Mode>) -> Result<()> {
    let (bytes, limits) = (reader.remainder(), reader.limits());
    *reader = reader.clone().with_bit_order(BitOrder::LsbFirst);
    let strings = &Cell::default();
    each_block(
        reader,
        &mut Stream::new(bytes, &SCHEMA, limits),
        |reader, stream, block, budget| Walk { reader, stream, block, budget, strings }.start(),
    )?;
    check(bytes, limits, drop)
}

struct Walk<'w, 'a, M> {
    reader: &'w mut Reader<'a, M>,
    stream: &'w Stream<'a>,
    block: &'w Block,
    budget: &'w Budget,
    strings: &'w Cell<&'a [u8]>,
}

impl<'a, M: Mode> Walk<'_, 'a, M> {
    fn start(self) -> Result<()> {
        let Self { reader, stream, block, budget, strings } = self;
        dispatch(block.id(), Walk { reader, stream, block, budget, strings }).unwrap_or_else(|| {
            // Other readers skip a block that they do not know, so it need not be well formed.
            let mut ahead = reader.unwatched();
            match stream.read_from(&mut ahead, block, budget, |_: Entry<Undeclared>, _| Ok(())) {
                Ok(()) => Walk { reader, stream, block, budget, strings }
                    .entries::<Undeclared>("UNKNOWN", |_| None),
                Err(_) => reader.within("UNKNOWN", |reader| block.skip(reader)),
            }
        })
    }

    fn entries<R: Records<'a> + Copy>(
        self,
        name: &'static str,
        wrap: impl Fn(R) -> Option<Record<'a>>,
    ) -> Result<()> {
        let Self { reader, stream, block, budget, strings } = self;
        let show = |entry: Entry<'_, 'a, R>, reader: &mut Reader<'a, M>| match entry {
            Entry::Record(record, _) => {
                wrap(*record).map_or(Ok(()), |record| show_name(record, reader, strings, budget))
            }
            Entry::Block(block) => Walk { reader, stream, block, budget, strings }.start(),
            Entry::Raw(..) => Ok(()),
        };
        reader.within(name, |reader| stream.read_from(reader, block, budget, show))
    }
}

impl<'a, M: Mode> BlockTask<'a> for Walk<'_, 'a, M> {
    // Inlined, all the kinds would share one frame, and that at each level of nesting.
    #[inline(never)]
    fn run<R: Records<'a> + Copy>(
        self,
        name: &'static str,
        wrap: impl Fn(R) -> Record<'a>,
    ) -> Result<()> {
        self.entries(name, |record| Some(wrap(record)))
    }
}

/// Adds to the dump the text that `record` gives as its name.
fn show_name<'a>(
    record: Record<'a>,
    reader: &mut Reader<'a, impl Mode>,
    strings: &Cell<&'a [u8]>,
    budget: &Budget,
) -> Result<()> {
    use {ContainerRecord as Container, ItemRecord as Item};
    let name = match record {
        Record::Identifier(IdentifierRecord::StringTable { strings: table, .. }) => {
            strings.set(table.bytes);
            return Ok(());
        }
        Record::Api(ApiRecord::InstallName(name) | ApiRecord::Reexported(name)) => name,
        Record::Global(Item::Info(GlobalInfo { head, .. }))
        | Record::Class(Container::Info(ClassInfo { head, .. }))
        | Record::Category(Container::Info(CategoryInfo { head, .. }))
        | Record::Protocol(Container::Info(head))
        | Record::Method(Item::Info(MethodInfo { head, .. }))
        | Record::Property(Item::Info(PropertyInfo { head, .. }))
        | Record::Ivar(Item::Info(IvarInfo { head, .. }))
        | Record::Enum(Item::Info(EnumInfo { head, .. }))
        | Record::EnumConstant(Item::Info(head))
        | Record::Typedef(Item::Info(head)) => head.name,
        _ => return Ok(()),
    };
    let Some(name) = name.resolve(strings.get()) else { return Ok(()) };
    reader.within("name", |reader| {
        budget.spend(name.len() as u64, reader.offset())?;
        reader.report(reader.mark(), str::from_utf8(name).map_or(Value::Bytes(name), Value::Text));
        Ok(())
    })
}

/// Reads every library, checks the tables against them, and passes quirks to `warn`.
///
/// # Errors
/// At the first damage.
pub fn check(bytes: &[u8], limits: Limits, mut warn: impl FnMut(Warning)) -> Result<()> {
    let file = Sdkdb::with_limits(bytes, limits)?;
    let budget = file.budget();
    let (mut stray_names, mut first_stray) = (0, None);
    for target in file.targets() {
        let mut expected = Expected::default();
        for library in target.libraries() {
            let mut loader = file.loader(&budget);
            expected.add(&library.load(&mut loader, Loader::library)?, library.block().position());
            stray_names += loader.stray_file_names.len();
            first_stray = first_stray.or(loader.stray_file_names.first().copied());
        }
        if let Some(table) = &target.outline.table {
            let verified = table.verify(&expected, file.strings, &budget, &mut warn);
            verified.map_err(|error| target.blame("table", error))?;
        }
    }
    if let Some(offset) = first_stray {
        let message = format!(
            "file names outside the string table, as release 1300 writes, are ignored: \
             {stray_names}, the first"
        );
        warn(Warning::new(message).at(offset));
    }
    Ok(())
}

/// The container, the records of every block and the library table, as tables.
pub fn layout() -> Markdown {
    Markdown::of::<BlockHeader>()
        .and::<Abbreviation>()
        .and::<ControlRecord>()
        .and::<IdentifierRecord>()
        .and::<TargetRecord>()
        .and::<ApiRecord>()
        .and::<ItemRecord<Head>>()
        .and::<ContainerRecord<Head>>()
        .and::<(GlobalInfo, ClassInfo, CategoryInfo, MethodInfo, PropertyInfo, IvarInfo, EnumInfo)>(
        )
        .and::<TableRecord>()
        .and::<TableHeader>()
        .and::<Bucket>()
}
