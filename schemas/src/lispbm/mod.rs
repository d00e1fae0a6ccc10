//! The flash images and flat values of LispBM, the Lisp of VESC motor controllers.
//!
//! ```
//! use formats_schemas::lispbm::{Builder, Image, Storage, WordSize};
//!
//! let mut builder = Builder::new(WordSize::Bits32, 0x0808_0000, 1024);
//! let gains = builder.graph_mut().parse("((p . 0.5) (i . 2))")?;
//! builder.bind("gains", gains, Storage::Constant);
//! let bytes = builder.build()?;
//!
//! let image = Image::read(&bytes)?;
//! let gains = image.get("gains").unwrap();
//! assert_eq!(image.graph().printer().print(gains, 80).text, "((p . 0.500000f32) (i . 2))");
//! # Ok::<(), formats::Error>(())
//! ```

pub mod records;

#[cfg(feature = "alloc")]
mod file;
#[cfg(feature = "alloc")]
pub mod flat;
#[cfg(feature = "json")]
pub mod json;
#[cfg(feature = "alloc")]
mod read;
#[cfg(feature = "alloc")]
mod release;
#[cfg(feature = "alloc")]
mod symbols;
#[cfg(feature = "alloc")]
mod value;
#[cfg(feature = "alloc")]
mod write;

pub use records::{SymbolId, WordSize};
#[cfg(feature = "alloc")]
pub use {
    file::{check, layout, recognise, walk, walk_with},
    read::{Binding, BindingUsage, Dump, Image, Options, Storage, Usage},
    release::{Pointers, Release},
    symbols::Symbols,
    value::{Allowance, Atom, Graph, Node, NodeId, Printed, Printer},
    write::{Builder, DoesNotFit},
};
