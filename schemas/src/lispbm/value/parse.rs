//! From text to steps.

use alloc::vec::Vec;

use formats::{Error, Limits, Result};

use super::{Assembler, Atom, Graph, NodeId, Step};
use crate::lispbm::SymbolId;
use crate::lispbm::records::{Address, Label, Word};

impl<'a> Graph<'a> {
    /// Adds the value that `text` spells, in the syntax that the interpreter prints.
    ///
    /// A number with a point and no suffix is an `f32`. `#1=` labels the value after it, and `#1#`
    /// is that value again. Nothing is evaluated.
    ///
    /// # Errors
    /// If the text is not exactly one value. The offset counts its bytes.
    pub fn parse(&mut self, text: &'a str) -> Result<NodeId> {
        self.parse_within(text, Limits::NONE)
    }

    pub(crate) fn parse_within(&mut self, text: &'a str, limits: Limits) -> Result<NodeId> {
        let mut assembler = Assembler::default();
        let steps = parse(text, limits, |step| assembler.push(self, step, limits, 0));
        assembler.finish(steps)
    }
}

/// Passes the steps of the one value in `text` to `emit`. Errors are placed in the text.
pub(crate) fn parse<'a>(
    text: &'a str,
    limits: Limits,
    mut emit: impl FnMut(Step<'a>) -> Result<()>,
) -> Result<()> {
    // An array's length comes before its items, so a first pass counts them.
    let mut lens = Vec::new();
    if text.contains("[|") {
        lens = pass(text, limits, &[], &mut |_| Ok(()))?;
    }
    pass(text, limits, &lens, &mut emit).map(drop)
}

/// An open bracket, and how far it has come.
#[derive(Clone, Copy)]
enum Open {
    EmptyList,
    List,
    Dot,
    DottedTail,
    /// With its number among the arrays.
    Array(u32),
}

enum Lexeme<'a> {
    OpenList,
    CloseList,
    OpenArray,
    CloseArray,
    Dot,
    Step(Step<'a>),
}

/// Emits the steps, with `known` as the lengths of the arrays, and returns their true lengths.
fn pass<'a>(
    text: &'a str,
    limits: Limits,
    known: &[u32],
    emit: &mut dyn FnMut(Step<'a>) -> Result<()>,
) -> Result<Vec<u32>> {
    let (mut open, mut lens) = (Vec::new(), Vec::<u32>::new());
    let (mut rest, mut labelled) = (text.trim_start(), false);
    let offset_of = |rest: &str| (text.len() - rest.len()) as u64;
    loop {
        let offset = offset_of(rest);
        let mut emit = |step| emit(step).map_err(|error| error.with_offset(offset));
        limits
            .check_allocation((size_of_val(&open[..]) + size_of_val(&lens[..])) as u64, offset)?;
        let lexeme = lexeme(&mut rest).map_err(|why| Error::invalid(why, offset))?;
        rest = rest.trim_start();
        let misplaced = || Err(Error::invalid("this does not belong here", offset));
        let was_labelled = labelled;
        labelled = matches!(lexeme, Lexeme::Step(Step::Shared(_)));

        match (&lexeme, open.last_mut()) {
            (Lexeme::CloseList | Lexeme::CloseArray | Lexeme::Dot, _) if was_labelled => {
                return misplaced();
            }
            (Lexeme::CloseList, Some(Open::EmptyList | Open::List)) => emit(Step::Atom(Atom::NIL))?,
            (Lexeme::CloseList, Some(Open::DottedTail)) => {}
            (Lexeme::CloseArray, Some(Open::Array(_))) => {}
            (Lexeme::Dot, Some(list @ Open::List)) => *list = Open::Dot,
            (Lexeme::CloseList | Lexeme::CloseArray | Lexeme::Dot, _) => return misplaced(),
            // What is left starts a value, unless its label has done so.
            _ if was_labelled => {}
            (_, Some(list @ (Open::EmptyList | Open::List))) => {
                *list = Open::List;
                emit(Step::Cons)?;
            }
            (_, Some(dot @ Open::Dot)) => *dot = Open::DottedTail,
            (_, Some(Open::DottedTail)) => return misplaced(),
            (_, Some(Open::Array(number))) => lens[*number as usize] += 1,
            (_, None) => {}
        }
        match lexeme {
            Lexeme::OpenList => open.push(Open::EmptyList),
            Lexeme::OpenArray => {
                emit(Step::Array(known.get(lens.len()).copied().unwrap_or(0)))?;
                open.push(Open::Array(lens.len() as u32));
                lens.push(0);
            }
            Lexeme::CloseList | Lexeme::CloseArray => drop(open.pop()),
            Lexeme::Dot => {}
            Lexeme::Step(step) => emit(step)?,
        }
        match (open.is_empty() && !labelled, rest) {
            (true, "") => return Ok(lens),
            (true, _) => return Err(Error::invalid("text follows the value", offset_of(rest))),
            (false, _) => {}
        }
    }
}

/// Takes a lexeme from the start of `rest`.
fn lexeme<'a>(rest: &mut &'a str) -> Result<Lexeme<'a>, &'static str> {
    let text = *rest;
    let atom = |atom| Lexeme::Step(Step::Atom(atom));
    let until = |start: usize, ends: &[char], why| {
        text[start..].find(ends).map(|len| (&text[start..start + len], start + len + 1)).ok_or(why)
    };
    let (lexeme, len) = match text.as_bytes() {
        [] => return Err("the text ends before the value does"),
        [b'(', ..] => (Lexeme::OpenList, 1),
        [b')', ..] => (Lexeme::CloseList, 1),
        [b'[', b'|', ..] => (Lexeme::OpenArray, 2),
        [b'|', b']', ..] => (Lexeme::CloseArray, 2),
        [b'[', ..] => {
            let (items, len) = until(1, &[']'], "the byte array does not end")?;
            let bytes = bytes(items).ok_or("a byte array holds numbers from 0 to 255")?;
            (atom(Atom::Bytes(bytes.into())), len)
        }
        [b'"', ..] => string(text).map(|(bytes, len)| (atom(Atom::Bytes(bytes.into())), len))?,
        [b'#', b'<', ..] => {
            let (form, len) = until(2, &['>'], "`#<` lacks its `>`")?;
            (atom(unreadable(form).ok_or("unknown form of `#<...>`")?), len)
        }
        [b'#', ..] => {
            const WHY: &str = "a label is written `#1=` or `#1#`";
            let (number, len) = until(1, &['=', '#'], WHY)?;
            let step = if text[..len].ends_with('=') { Step::Shared } else { Step::Ref };
            (Lexeme::Step(step(Label(unsigned(number).ok_or(WHY)?))), len)
        }
        _ => match &text[..text.find(ends_word).unwrap_or(text.len())] {
            "" => return Err("only data can be written here; for `'x`, write `(quote x)`"),
            "." => (Lexeme::Dot, 1),
            word if is_number(word) => {
                (atom(number(word).ok_or("not a number, or too large for its type")?), word.len())
            }
            word => (atom(Atom::symbol(word)), word.len()),
        },
    };
    *rest = &text[len..];
    Ok(lexeme)
}

fn ends_word(character: char) -> bool {
    character.is_whitespace() || "()[]{}|\"'`,;\\".contains(character)
}

fn is_number(word: &str) -> bool {
    let magnitude = word.strip_prefix('-').unwrap_or(word);
    magnitude.starts_with(|first: char| first.is_ascii_digit())
        || ["inff32", "inff64", "nanf32", "nanf64"].contains(&magnitude)
}

/// Whether `name`, written as it is, parses as that symbol.
pub(crate) fn is_plain_name(name: &[u8]) -> bool {
    str::from_utf8(name).is_ok_and(|word| {
        !(matches!(word, "" | ".")
            || word.starts_with('#')
            || word.contains(ends_word)
            || is_number(word))
    })
}

/// A decimal number, or a hexadecimal one after `0x`.
pub(crate) fn unsigned(text: &str) -> Option<u64> {
    match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        Some(digits) => u64::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}

fn integer<T: TryFrom<i128>>(text: &str) -> Option<T> {
    let (sign, magnitude) = text.strip_prefix('-').map_or((1, text), |magnitude| (-1, magnitude));
    (sign * i128::from(unsigned(magnitude)?)).try_into().ok()
}

fn number(word: &str) -> Option<Atom<'static>> {
    // Parsing rounds a number that is too large to infinity.
    let in_range = |infinite: bool| infinite == word.contains("inf");
    let single = |text: &str| text.parse().ok().filter(|n: &f32| in_range(n.is_infinite()));
    let double = |text: &str| text.parse().ok().filter(|n: &f64| in_range(n.is_infinite()));
    let typed = |suffix| word.strip_suffix(suffix);
    integer(word)
        .map(Atom::I)
        .or_else(|| integer(typed("b")?).map(Atom::Byte))
        .or_else(|| integer(typed("i")?).map(Atom::I))
        .or_else(|| integer(typed("u")?).map(Atom::U))
        .or_else(|| integer(typed("i32")?).map(Atom::I32))
        .or_else(|| integer(typed("u32")?).map(Atom::U32))
        .or_else(|| integer(typed("i64")?).map(Atom::I64))
        .or_else(|| integer(typed("u64")?).map(Atom::U64))
        .or_else(|| single(typed("f32")?).map(Atom::F32))
        .or_else(|| double(typed("f64")?).map(Atom::F64))
        .or_else(|| single(word.contains('.').then_some(word)?).map(Atom::F32))
}

fn bytes(items: &str) -> Option<Vec<u8>> {
    items.split_whitespace().map(integer).collect()
}

/// The bytes of the string at the start of `text` with a NUL, and the length of its spelling.
fn string(text: &str) -> Result<(Vec<u8>, usize), &'static str> {
    let (mut bytes, mut spelling) = (Vec::new(), text.bytes().skip(1));
    while let Some(byte) = spelling.next() {
        bytes.push(match byte {
            b'"' => 0,
            b'\\' => match spelling.next() {
                Some(b'n') => b'\n',
                Some(b'r') => b'\r',
                Some(b't') => b'\t',
                Some(b'0') => 0,
                Some(plain @ (b'"' | b'\\')) => plain,
                _ => return Err("unknown escape in a string"),
            },
            plain => plain,
        });
        if byte == b'"' {
            return Ok((bytes, text.len() - spelling.len()));
        }
    }
    Err("the string does not end")
}

/// What stands between `#<` and `>`: a value that the interpreter has no syntax for.
fn unreadable(form: &str) -> Option<Atom<'static>> {
    let (kind, operands) = form.split_once(' ').unwrap_or((form, ""));
    Some(match kind {
        "name" => Atom::Symbol(bytes(operands)?.into()),
        "symbol" => Atom::SymbolId(SymbolId(unsigned(operands)?)),
        "constant" => Atom::Constant(Word(unsigned(operands)?)),
        "f32" => Atom::F32(f32::from_bits(integer(operands)?)),
        "f64" => Atom::F64(f64::from_bits(integer(operands)?)),
        "external" => {
            let (address, len) = operands.split_once(' ')?;
            Atom::External { address: Address(unsigned(address)?), len: unsigned(len)? }
        }
        _ => return None,
    })
}
