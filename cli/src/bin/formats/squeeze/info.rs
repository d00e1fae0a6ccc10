//! `formats squeeze info`

use anyhow::Result;
use serde::Serialize;

use crate::table::Table;
use formats_cli::input::Input;
use formats_cli::{json, output};

#[derive(Serialize)]
struct Facts {
    kind: &'static str,
    version: Option<String>,
    title: Option<String>,
    help: Option<String>,
    load: Option<String>,
    exec: Option<String>,
    entry_offset: Option<i32>,
    packed_size: usize,
    unpacked_size: usize,
    stream_size: u32,
    tables_size: u32,
    stub_size: Option<usize>,
    shorts: u32,
    longs: u32,
}

pub fn run(input: &Input, as_json: bool) -> Result<()> {
    let file = super::read(input)?;
    let (trailer, label, addresses) = (file.trailer(), file.label(), file.addresses());
    let latin1 = |text: &[u8]| text.iter().copied().map(char::from).collect();
    let facts = Facts {
        kind: file.kind().name(),
        version: file.version().map(|version| version.to_string()),
        title: label.map(|label| latin1(label.title)),
        help: label.map(|label| latin1(label.help)),
        load: addresses.map(|addresses| format!("{:#x}", addresses.load)),
        exec: addresses.map(|addresses| format!("{:#x}", addresses.exec)),
        entry_offset: file.entry_offset(),
        packed_size: input.bytes().len(),
        unpacked_size: file.unpacked_len(),
        stream_size: trailer.stream_len,
        tables_size: trailer.tables_len,
        stub_size: file.stub().map(|stub| stub.code.len()),
        shorts: trailer.shorts,
        longs: trailer.longs,
    };
    if as_json { json::print(&facts, 1) } else { output::print(|out| Ok(table(facts).print(out)?)) }
}

fn table(facts: Facts) -> Table<2> {
    let share = 100.0 * facts.packed_size as f64 / facts.unpacked_size.max(1) as f64;
    let signed =
        |offset: i32| format!("{}{:#x}", if offset < 0 { "-" } else { "" }, offset.unsigned_abs());
    let entries = format!("{} shorts, {} longs", facts.shorts, facts.longs);
    let rows = [
        ("kind", Some(facts.kind.to_owned())),
        ("version", facts.version),
        ("title", facts.title),
        // Tabs in it line up the output of *Help.
        ("help", facts.help.map(|help| help.replace('\t', " "))),
        ("load address", facts.load),
        ("exec address", facts.exec),
        ("entry offset", facts.entry_offset.map(signed)),
        ("unpacked", Some(format!("{} bytes", facts.unpacked_size))),
        ("packed", Some(format!("{} bytes ({share:.1}%)", facts.packed_size))),
        ("stream", Some(format!("{} bytes", facts.stream_size))),
        ("tables", Some(format!("{} bytes ({entries})", facts.tables_size))),
        ("stub", facts.stub_size.map(|size| format!("{size} bytes"))),
    ];
    let mut table = Table::new(["", ""]);
    for (name, value) in rows {
        value.into_iter().for_each(|value| table.push([name.to_owned(), value]));
    }
    table
}
