//! The core API, which every release keeps.

use formats::{Decode, Encode};

#[derive(Debug, PartialEq, Decode, Encode)]
#[format(little, tag_type = [u8; 4], len_prefix = u32)] // tag, byte length of the variant's fields, the fields
enum Record<'a> {
    #[format(tag = b"PROC")]
    Process {
        pid: u32,
        #[format(len_prefix = u32)]
        name: &'a str,
    },
    #[format(tag = b"DALC")]
    Free { address: u64 },
    #[format(other)]
    Unknown {
        tag: [u8; 4],
        #[format(rest)]
        body: &'a [u8],
    },
}

#[derive(Debug, PartialEq, Decode, Encode)]
#[format(big, msb_first)]
struct Table {
    #[format(bits = 6)]
    version: u8,
    #[format(bits = 2)]
    size: u8,
    #[format(count_prefix = u8)]
    rows: Vec<u16>,
}

#[test]
fn the_core_api_holds() -> Result<(), formats::Error> {
    let bytes = b"PROC\x0a\0\0\0\x07\0\0\0\x02\0\0\0ls";
    let record = Record::decode(bytes)?; // the whole input; `name` points into `bytes`
    assert_eq!(record, Record::Process { pid: 7, name: "ls" });
    assert_eq!(record.encode()?, bytes); // both lengths are computed

    let (table, rest) = Table::decode_prefix(&[0x06, 1, 0x12, 0x34, 0xff])?;
    assert_eq!(table, Table { version: 1, size: 2, rows: vec![0x1234] });
    assert_eq!(rest, [0xff]);

    let mut out = Vec::new();
    table.encode_into(&mut out)?; // appends
    assert!(Table { version: 64, ..table }.encode().is_err()); // does not fit 6 bits
    Ok(())
}
