//! The cases. Each makes its own input from a fixed seed.

mod bits;
mod cif;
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
];
