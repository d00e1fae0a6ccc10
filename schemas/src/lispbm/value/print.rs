//! From steps to text.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Write};

use formats::{Error, ErrorKind, Limits};

use super::parse::is_plain_name;
use super::{Atom, Graph, NodeId, Step, Visit};
use crate::lispbm::records::Label;

/// Prints the values of a graph as the interpreter does, except that a cycle gets a label.
#[derive(Clone, Debug)]
pub struct Printer<'g> {
    graph: &'g Graph<'g>,
    cycle_starts: Vec<bool>,
}

/// The text of a value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Printed {
    /// The text, which may hold control codes from the file.
    pub text: String,
    /// Whether the text was too long, and ends with `...` instead.
    pub cut: bool,
}

/// Shares out the text that one input may stand for, so that one huge value leaves room for the rest.
///
/// ```
/// use formats_schemas::lispbm::{Allowance, Graph};
///
/// let mut graph = Graph::default();
/// let (value, mut allowance) = (graph.parse("(1 2)")?, Allowance::new(Default::default(), 512));
/// let printed = allowance.spend(|most| graph.printer().print(value, most));
/// assert_eq!(printed.text, "(1 2)");
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Allowance {
    each: u64,
    left: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    /// As the interpreter prints, which rounds floats.
    Interpreter,
    /// So that parsing gives the same steps.
    Exact,
}

impl Graph<'_> {
    /// A printer. Making one looks at the whole graph, so keep it to print many values.
    pub fn printer(&self) -> Printer<'_> {
        Printer { graph: self, cycle_starts: self.cycle_starts() }
    }
}

impl Printer<'_> {
    /// The text of `value`, cut after `most` bytes: a few shared nodes can unfold without bound.
    pub fn print(&self, value: NodeId, most: usize) -> Printed {
        let mut labels = BTreeMap::new();
        let steps = self.graph.steps(value, |id| {
            if !self.cycle_starts[id.index()] {
                return Visit::Enter;
            }
            let fresh = Label(labels.len() as u64);
            match *labels.entry(id).or_insert(fresh) {
                label if label == fresh => Visit::Define(label),
                label => Visit::Replace(Step::Ref(label)),
            }
        });
        print(steps, Style::Interpreter, most)
    }
}

impl Allowance {
    /// The allowance of an input of `len` bytes: an eighth of what `limits` let it stand for, since
    /// text is slow to make and to read. One value can have half of that.
    pub fn new(limits: Limits, len: usize) -> Self {
        let expanded = limits.expanded(len);
        Self { each: expanded / 16, left: (expanded / 8).min(limits.allocation / 2) }
    }

    /// Calls `print` with the most bytes that it may give, and counts what it gives.
    pub fn spend(&mut self, print: impl FnOnce(usize) -> Printed) -> Printed {
        const ALWAYS: u64 = 100;
        let most = self.each.min(self.left - self.left / 4).max(ALWAYS);
        let printed = print(usize::try_from(most).unwrap_or(usize::MAX));
        self.left = self.left.saturating_sub(printed.text.len() as u64);
        printed
    }
}

/// The text of the value that `steps` spell, cut after `most` bytes.
pub(crate) fn print<'a>(
    mut steps: impl Iterator<Item = Step<'a>>,
    style: Style,
    most: usize,
) -> Printed {
    let mut page = Page { text: String::new(), most, style, open: Vec::new() };
    let cut = steps.try_for_each(|step| page.step(step)).is_err();
    if cut {
        page.text.push_str("...");
    }
    Printed { text: page.text, cut }
}

/// The name of `symbol`, cut after `most` bytes.
pub(crate) fn symbol_text(symbol: &Atom<'_>, most: usize) -> String {
    print([Step::Atom(symbol.borrowed())].into_iter(), Style::Interpreter, most).text
}

/// `error`, which has a message of its own, naming the binding of `key`.
pub(crate) fn in_binding(error: Error, key: &Atom<'_>) -> Error {
    match error.kind() {
        ErrorKind::Limit(_) => error,
        _ => error.with_cause(format!("in the binding `{}`", symbol_text(key, 80))),
    }
}

struct Page {
    text: String,
    most: usize,
    style: Style,
    open: Vec<Awaited>,
}

/// What an open bracket waits for.
enum Awaited {
    Head,
    Tail,
    DottedTail,
    Items(u32),
}

impl Write for Page {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if text.len() <= self.room() {
            self.text.push_str(text);
            return Ok(());
        }
        let fits = (0..=self.room()).rfind(|end| text.is_char_boundary(*end));
        self.text.push_str(&text[..fits.unwrap_or(0)]);
        Err(fmt::Error)
    }
}

impl Page {
    fn room(&self) -> usize {
        self.most - self.text.len()
    }

    fn step(&mut self, step: Step<'_>) -> fmt::Result {
        if let Some(awaited @ Awaited::Tail) = self.open.last_mut() {
            if matches!(step, Step::Cons) {
                *awaited = Awaited::Head;
                return self.write_str(" ");
            }
            *awaited = Awaited::DottedTail;
            if step == Step::Atom(Atom::NIL) {
                return self.close();
            }
            self.write_str(" . ")?;
        }
        match step {
            Step::Cons => {
                self.open.push(Awaited::Head);
                return self.write_str("(");
            }
            Step::Array(len @ 1..) => {
                self.open.push(Awaited::Items(len));
                return self.write_str("[|");
            }
            Step::Shared(label) => return self.label(label, '='),
            Step::Array(0) => self.write_str("[||]")?,
            Step::Ref(label) => self.label(label, '#')?,
            Step::Atom(atom) => self.atom(&atom)?,
        }
        self.close()
    }

    /// Closes the brackets that the value just printed completes.
    fn close(&mut self) -> fmt::Result {
        while let Some(awaited) = self.open.pop() {
            match awaited {
                Awaited::Head => {
                    self.open.push(Awaited::Tail);
                    break;
                }
                Awaited::Items(left @ 2..) => {
                    self.open.push(Awaited::Items(left - 1));
                    return self.write_str(" ");
                }
                Awaited::Items(_) => self.write_str("|]")?,
                Awaited::Tail | Awaited::DottedTail => self.write_str(")")?,
            }
        }
        Ok(())
    }

    fn label(&mut self, Label(label): Label, end: char) -> fmt::Result {
        match self.style {
            Style::Interpreter => write!(self, "#{label}{end}"),
            Style::Exact => write!(self, "#{label:#x}{end}"),
        }
    }

    fn atom(&mut self, atom: &Atom<'_>) -> fmt::Result {
        let exact = self.style == Style::Exact;
        match atom {
            Atom::Symbol(name) if exact && !is_plain_name(name) => {
                self.write_str("#<name")?;
                name.iter().try_for_each(|byte| write!(self, " {byte}"))?;
                self.write_str(">")
            }
            Atom::Symbol(name) => self.write_str(&String::from_utf8_lossy(self.visible(name))),
            Atom::SymbolId(id) => write!(self, "#<symbol {:#x}>", id.0),
            Atom::Byte(number) => write!(self, "{number}b"),
            Atom::I(number) => write!(self, "{number}"),
            Atom::U(number) => write!(self, "{number}u"),
            Atom::I32(number) => write!(self, "{number}i32"),
            Atom::U32(number) => write!(self, "{number}u32"),
            Atom::I64(number) => write!(self, "{number}i64"),
            Atom::U64(number) => write!(self, "{number}u64"),
            Atom::F32(nan) if exact && nan.is_nan() => write!(self, "#<f32 {:#x}>", nan.to_bits()),
            Atom::F64(nan) if exact && nan.is_nan() => write!(self, "#<f64 {:#x}>", nan.to_bits()),
            Atom::F32(number) if exact => write!(self, "{number:?}f32"),
            Atom::F64(number) if exact => write!(self, "{number:?}f64"),
            Atom::F32(number) => self.float(number.abs().into(), number.is_sign_negative(), "f32"),
            Atom::F64(number) => self.float(number.abs(), number.is_sign_negative(), "f64"),
            Atom::Bytes(bytes) => self.bytes(bytes),
            Atom::External { address, len } => write!(self, "#<external {:#x} {len}>", address.0),
            Atom::Constant(pointer) => write!(self, "#<constant {:#x}>", pointer.0),
        }
    }

    /// Enough of `bytes` to overfill the page, so that a long string costs only what is shown.
    fn visible<'b>(&self, bytes: &'b [u8]) -> &'b [u8] {
        &bytes[..bytes.len().min(self.room().saturating_add(4))]
    }

    fn float(&mut self, magnitude: f64, negative: bool, suffix: &str) -> fmt::Result {
        /// The interpreter's buffer cuts the text, suffix and all.
        const LONGEST: usize = 29;
        let sign = if negative { "-" } else { "" };
        let text = format!("{sign}{magnitude:.6}{suffix}").to_ascii_lowercase();
        self.write_str(&text[..text.len().min(LONGEST)])
    }

    fn bytes(&mut self, bytes: &[u8]) -> fmt::Result {
        let is_text = |byte: &u8| matches!(byte, 8..=13 | 32..=126);
        match bytes {
            [text @ .., 0] if !text.is_empty() && self.visible(text).iter().all(is_text) => {
                self.write_str("\"")?;
                text.iter().try_for_each(|byte| match byte {
                    b'"' | b'\\' | b'\n' | b'\r' | b'\t' => write!(self, "{}", byte.escape_ascii()),
                    _ => self.write_char(char::from(*byte)),
                })?;
                self.write_str("\"")
            }
            [] => self.write_str("[]"),
            [first, others @ ..] => {
                write!(self, "[{first}")?;
                others.iter().try_for_each(|byte| write!(self, " {byte}"))?;
                self.write_str("]")
            }
        }
    }
}
