//! What a tool needs of a format.

use std::any::TypeId;
use std::path::Path;

use anyhow::Result;
use clap::{ArgMatches, Args, Command, FromArgMatches};
use formats::Likelihood;
use formats::inspect::{Inspector, Visitor};
use formats::layout::Markdown;

use crate::document::Printer;
use crate::input::Input;

/// A format, as the general commands use it.
///
/// [`declared!`](crate::declared) makes one of a derived type. Implement this for a format that is
/// more than one type, is read as a stream, or has flags or a document of its own.
pub trait Format: 'static {
    /// Its own flags on `inspect`, `check` and `decode`, or `()`. Formats may share them.
    type Options: Args + 'static;
    /// Its own flags on `encode`, or `()`. Formats may share them.
    type EncodeOptions: Args + 'static;

    /// Its name, for `--format` and for documents.
    fn name(&self) -> &'static str;

    /// The version of its document. Raise it when a document changes, and keep reading the old ones.
    fn document_version(&self) -> u32 {
        1
    }

    /// Whether `input` is in this format. If [`Input::head`] can tell, do not load the rest.
    fn recognise(&self, input: &mut Input) -> Result<Likelihood>;

    /// Shows `inspector` every field.
    fn inspect(
        &self,
        input: &mut Input,
        options: &Self::Options,
        inspector: &Inspector<&mut dyn Visitor>,
    ) -> Result<()>;

    /// Reads everything, and prints warnings.
    fn check(&self, input: &mut Input, options: &Self::Options) -> Result<()>;

    /// Gives `printer` the document of `input`.
    fn decode(&self, input: &mut Input, options: &Self::Options, printer: Printer) -> Result<()>;

    /// Writes to `target` the file that the document in `input` describes.
    fn encode(&self, input: &mut Input, options: &Self::EncodeOptions, target: &Path)
    -> Result<()>;

    /// Its declarations, for `layout` and for the documentation on a page.
    fn layout(&self) -> Markdown;
}

/// A set of flags without its type.
#[derive(Clone, Copy)]
pub(crate) struct Flags {
    pub id: TypeId,
    pub add: fn(Command) -> Command,
}

impl Flags {
    fn of<A: Args + 'static>() -> Self {
        Self { id: TypeId::of::<A>(), add: A::augment_args }
    }
}

/// A [`Format`] without the types of its flags.
pub(crate) trait AnyFormat {
    fn name(&self) -> &'static str;
    fn document_version(&self) -> u32;
    fn flags(&self) -> Flags;
    fn encode_flags(&self) -> Flags;
    fn recognise(&self, input: &mut Input) -> Result<Likelihood>;
    fn inspect(
        &self,
        input: &mut Input,
        flags: &ArgMatches,
        inspector: &Inspector<&mut dyn Visitor>,
    ) -> Result<()>;
    fn check(&self, input: &mut Input, flags: &ArgMatches) -> Result<()>;
    fn decode(&self, input: &mut Input, flags: &ArgMatches, printer: Printer) -> Result<()>;
    fn encode(&self, input: &mut Input, flags: &ArgMatches, target: &Path) -> Result<()>;
    fn layout(&self) -> Markdown;
}

pub(crate) struct Erased<F>(pub F);

impl<F: Format> AnyFormat for Erased<F> {
    fn name(&self) -> &'static str {
        self.0.name()
    }

    fn document_version(&self) -> u32 {
        self.0.document_version()
    }

    fn flags(&self) -> Flags {
        Flags::of::<F::Options>()
    }

    fn encode_flags(&self) -> Flags {
        Flags::of::<F::EncodeOptions>()
    }

    fn recognise(&self, input: &mut Input) -> Result<Likelihood> {
        self.0.recognise(input)
    }

    fn inspect(
        &self,
        input: &mut Input,
        flags: &ArgMatches,
        inspector: &Inspector<&mut dyn Visitor>,
    ) -> Result<()> {
        self.0.inspect(input, &F::Options::from_arg_matches(flags)?, inspector)
    }

    fn check(&self, input: &mut Input, flags: &ArgMatches) -> Result<()> {
        self.0.check(input, &F::Options::from_arg_matches(flags)?)
    }

    fn decode(&self, input: &mut Input, flags: &ArgMatches, printer: Printer) -> Result<()> {
        self.0.decode(input, &F::Options::from_arg_matches(flags)?, printer)
    }

    fn encode(&self, input: &mut Input, flags: &ArgMatches, target: &Path) -> Result<()> {
        self.0.encode(input, &F::EncodeOptions::from_arg_matches(flags)?, target)
    }

    fn layout(&self) -> Markdown {
        self.0.layout()
    }
}
