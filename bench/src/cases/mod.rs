//! The cases. Each makes its own input from a fixed seed.

mod bits;
mod cif;
mod elf;
mod layouts;
mod lispbm;
mod records;
mod sdkdb;
mod squeeze;

use crate::race::Outcome;

type Case = (&'static str, fn() -> Outcome);

pub const ALL: &[Case] = &[
    ("records-decode", records::decode),
    ("records-encode", records::encode),
    ("bits-decode", bits::decode),
    ("cif-decode", cif::decode),
    ("cif-encode", cif::encode),
    ("squeeze-unpack", squeeze::unpack),
    ("squeeze-pack", squeeze::pack),
    ("lispbm-decode", lispbm::decode),
    ("sdkdb-decode", sdkdb::decode),
    ("sdkdb-lookup", sdkdb::lookup),
    ("elf-find", elf::find),
    ("elf-find-many", elf::find_among_many),
    ("numbers-decode", layouts::lists::numbers_decode),
    ("numbers-encode", layouts::lists::numbers_encode),
    ("array-decode", layouts::lists::array_decode),
    ("structs-decode", layouts::lists::structs_decode),
    ("seq-open", layouts::lists::seq_open),
    ("seq-get", layouts::lists::seq_get),
    ("seq-iterate", layouts::lists::seq_iterate),
    ("udp-decode", layouts::packets::udp_decode),
    ("rtp-decode", layouts::packets::rtp_decode),
    ("rtp-encode", layouts::packets::rtp_encode),
    ("rtp-encode-new", layouts::packets::rtp_encode_new),
    ("rtp-refuse", layouts::packets::rtp_refuse),
    ("tree-decode", layouts::nesting::decode),
    ("tree-encode", layouts::nesting::encode),
    ("offsets-encode", layouts::offsets::encode),
    ("checksum-decode", layouts::checksum::decode),
    ("checksum-encode", layouts::checksum::encode),
    ("wide-decode", layouts::wide::decode),
    ("wide-encode", layouts::wide::encode),
    ("enum-decode", layouts::instructions::decode),
    ("enum-encode", layouts::instructions::encode),
];
