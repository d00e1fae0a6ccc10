//! A format made of one derived type.

#[doc(hidden)]
pub mod calls;
mod recognition;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use formats::Likelihood;
use formats::inspect::{Fault, Field, Inspector, Selection, Visitor};
use formats::json::Arena;
use formats::layout::Markdown;
use formats::stream::Stream;

use crate::document::Printer;
use crate::format::Format;
use crate::input::{self, Input};
use crate::output;
use crate::report::{Faults, Usage};
use calls::{Editing, Reading};

/// Makes a [`Declared`] format of a name and a type, which may borrow from its input.
///
/// | Call | The file is | The type derives |
/// |---|---|---|
/// | `declared!("name", T)` | one `T` | `Decode`, `Describe`, `Encode` and `Json` |
/// | `declared!("name", [T])` | any number of them, which `inspect` and `check` stream | the same |
/// | `declared!("name", T, read_only)` | as above, with no `decode` or `encode` | `Decode` and `Describe` |
///
/// The [crate's page](crate) has an example.
#[macro_export]
macro_rules! declared {
    // A closure stands for a generic function at every lifetime, which a type parameter cannot.
    ($name:expr, [$record:ty], read_only $(,)?) => {
        $crate::Declared::new(
            $name,
            $crate::__calls::Reading {
                all: |reader| $crate::__calls::read_each::<$record>(reader),
                next: Some(|batch, inspector| {
                    $crate::__calls::read_next::<$record>(batch, inspector)
                }),
                layout: $crate::__calls::layout::<$record>,
            },
        )
    };
    ($name:expr, [$record:ty] $(,)?) => {
        $crate::declared!($name, [$record], read_only).edited_by($crate::__calls::Editing {
            decode: |input, printer| $crate::__calls::decode_each::<$record>(input, printer),
            encode: |job| $crate::__calls::encode_each::<$record>(job),
        })
    };
    ($name:expr, $whole:ty, read_only $(,)?) => {
        $crate::Declared::new(
            $name,
            $crate::__calls::Reading {
                all: |reader| $crate::__calls::read::<$whole>(reader),
                next: None,
                layout: $crate::__calls::layout::<$whole>,
            },
        )
    };
    ($name:expr, $whole:ty $(,)?) => {
        $crate::declared!($name, $whole, read_only).edited_by($crate::__calls::Editing {
            decode: |input, printer| $crate::__calls::decode::<$whole>(input, printer),
            encode: |job| $crate::__calls::encode::<$whole>(job),
        })
    };
}

/// The [`Format`] that [`declared!`] makes.
///
/// Among several formats, it claims the inputs that start with its magic numbers or known tags, and
/// those that it reads whole.
#[must_use]
pub struct Declared {
    name: &'static str,
    reading: Reading,
    editing: Option<Editing>,
    recognise: Option<fn(&[u8]) -> Likelihood>,
}

impl Declared {
    #[doc(hidden)]
    pub fn new(name: &'static str, reading: Reading) -> Self {
        Self { name, reading, editing: None, recognise: None }
    }

    #[doc(hidden)]
    pub fn edited_by(self, editing: Editing) -> Self {
        Self { editing: Some(editing), ..self }
    }

    /// Replaces the way that it is recognised. `recognise` gets the whole input, or of a stream of
    /// records the first 64 KiB at least.
    pub fn recognised_by(self, recognise: fn(&[u8]) -> Likelihood) -> Self {
        Self { recognise: Some(recognise), ..self }
    }

    fn editing(&self) -> Result<&Editing> {
        let Some(editing) = &self.editing else {
            bail!(Usage::new(format!("the {} format has no editable JSON", self.name)));
        };
        Ok(editing)
    }
}

/// The flag of `encode` that all declared formats share.
#[derive(clap::Args)]
pub struct Over {
    /// Keep all of this file that the edit does not touch: unread bytes, and each part in its place
    #[arg(long, value_name = "ORIGINAL")]
    over: Option<PathBuf>,
}

impl Format for Declared {
    type Options = ();
    type EncodeOptions = Over;

    fn name(&self) -> &'static str {
        self.name
    }

    fn recognise(&self, input: &mut Input) -> Result<Likelihood> {
        const HEAD_LEN: usize = 64 << 10;
        let (limits, is_stream) = (input.limits(), self.reading.next.is_some());
        let bytes = if is_stream { input.head(HEAD_LEN)? } else { input.load()?.bytes() };
        let may_go_on = is_stream && bytes.len() >= HEAD_LEN;
        Ok(match self.recognise {
            Some(recognise) => recognise(bytes),
            None => recognition::by_reading(self.reading.all, bytes, may_go_on, limits),
        })
    }

    fn inspect(
        &self,
        input: &mut Input,
        (): &(),
        inspector: &Inspector<&mut dyn Visitor>,
    ) -> Result<()> {
        let Some(next) = self.reading.next else {
            return input.load()?.inspect(inspector, self.reading.all);
        };
        let mut stream = Stream::new(input.stream()).with_limits(input.limits());
        let mut read = || {
            while let Some(mut batch) = stream.batch()? {
                while next(&mut batch, inspector)? {}
            }
            Ok(())
        };
        read().map_err(|error| {
            let (offset, bytes) = (stream.offset(), stream.peek(0).unwrap_or_default());
            input.damage_in(input.name(), offset, bytes, error)
        })
    }

    // Only an inspector has the reader visit all that is lazy.
    fn check(&self, input: &mut Input, (): &()) -> Result<()> {
        let mut checker = Checker::default();
        let read = self.inspect(input, &(), &Inspector::showing(Selection::all(), &mut checker));
        checker.0.conclude(input.name(), read)
    }

    fn decode(&self, input: &mut Input, (): &(), printer: Printer) -> Result<()> {
        (self.editing()?.decode)(input.load()?, printer)
    }

    fn encode(&self, input: &mut Input, Over { over }: &Over, target: &Path) -> Result<()> {
        let encode = self.editing()?.encode;
        let original = over.as_ref().map(|path| input::load(path, input.limits())).transpose()?;
        let (document, original) = (&*input.load_json()?, original.as_ref());
        let job = calls::Job { document, original, arena: &Arena::new() };
        output::save(target, &encode(job)?)
    }

    fn layout(&self) -> Markdown {
        (self.reading.layout)()
    }
}

#[derive(Default)]
struct Checker(Faults);

impl Visitor for Checker {
    fn field(&mut self, _: &Field<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn fault(&mut self, fault: &Fault) {
        self.0.add(fault);
    }
}
