//! The command, run as a user runs it.

mod support;

mod cif;

mod squeeze;

mod dumpalloc;

mod lispbm;
mod lispbm_dumps;
mod lispbm_edits;

mod sdkdb;

mod general;

mod inspect;

mod kinds;

#[cfg(unix)]
mod output;

mod heap;
mod heap_symbols;
