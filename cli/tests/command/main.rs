//! The command, run as a user runs it.

mod support;

mod cif;

mod squeeze;

mod dumpalloc;

mod lispbm;

mod general;

mod heap;
