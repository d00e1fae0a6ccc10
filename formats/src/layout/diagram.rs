//! The fixed start of a struct, drawn as RFCs draw a header.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use super::{Layout, Piece, Shape};
use crate::Size;

const ROW: u64 = 32;
/// A field of more whole rows than this is drawn as one, with its size.
const MOST_ROWS: u64 = 2;
/// Deeper than this, a type is taken to hold itself.
const MOST_LEVELS: u32 = 16;

pub(super) struct Diagram {
    boxes: Vec<(&'static str, u64)>,
    /// Whether the boxes are all of the struct.
    is_whole: bool,
}

/// The part of a field that lies in one row.
struct Cell {
    field: usize,
    bits: u64,
    label: String,
    /// Whether it stands for many rows.
    is_shortened: bool,
}

impl Diagram {
    /// The diagram of a struct that starts with two things of fixed size, or more.
    pub(super) fn of(layout: &Layout) -> Option<Self> {
        let sized = |piece: &Piece| {
            let name = match *piece {
                Piece::Stated(name, _) => name,
                Piece::Field(index) => layout.fields.get(index)?.name,
                Piece::Variant => return None,
            };
            Some((name, piece_bits(*piece, layout, 0)?))
        };
        let mut boxes: Vec<_> = layout.pieces.iter().map_while(sized).collect();
        let is_whole = boxes.len() == layout.pieces.len();
        boxes.retain(|(_, bits)| *bits > 0);
        (boxes.len() >= 2 && layout.variants.is_empty()).then_some(Self { boxes, is_whole })
    }

    fn rows(&self) -> Vec<Vec<Cell>> {
        let (mut rows, mut used) = (Vec::<Vec<Cell>>::new(), 0);
        for (field, &(_, size)) in self.boxes.iter().enumerate() {
            let mut left = size;
            while left > 0 {
                let is_shortened = used == 0 && left / ROW > MOST_ROWS;
                let bits = left.min(ROW - used);
                rows.extend((used == 0).then(Vec::new));
                let cell = Cell { field, bits, label: String::new(), is_shortened };
                rows.last_mut().into_iter().zip([cell]).for_each(|(row, cell)| row.push(cell));
                left = if is_shortened { left % ROW } else { left - bits };
                used = (used + bits) % ROW;
            }
        }
        rows
    }

    /// Writes each name in the widest cell of its field, or a letter that the result explains.
    fn label(&self, rows: &mut [Vec<Cell>]) -> Vec<(char, &'static str)> {
        let mut key = Vec::new();
        for (field, &(name, size)) in self.boxes.iter().enumerate() {
            let own = rows.iter_mut().flatten().filter(|cell| cell.field == field);
            let Some(cell) = own.rev().max_by_key(|cell| cell.bits) else { continue };
            cell.label = match name {
                _ if cell.is_shortened && size % 8 == 0 => format!("{name} ({} bytes)", size / 8),
                _ if cell.is_shortened => format!("{name} ({size} bits)"),
                _ if name.chars().count() < cell.bits as usize * 2 => name.into(),
                _ => letter(name, &mut key).into(),
            };
        }
        key
    }
}

/// A letter for `name`: its initial if that is free.
fn letter(name: &'static str, key: &mut Vec<(char, &'static str)>) -> char {
    if let Some((letter, _)) = key.iter().find(|(_, other)| *other == name) {
        return *letter;
    }
    let own = name.chars().filter(char::is_ascii_alphabetic).map(|it| it.to_ascii_uppercase());
    let mut letters = own.chain('A'..='Z').chain('a'..='z').chain('α'..='ω').chain('А'..);
    let letter = letters.find(|letter| key.iter().all(|(taken, _)| taken != letter)).unwrap_or('?');
    key.push((letter, name));
    letter
}

/// The line between two rows, which is open where one field goes on.
fn rule(above: &[Cell], below: &[Cell], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let fields = |row: &[Cell]| -> Vec<usize> {
        row.iter().flat_map(|cell| core::iter::repeat_n(cell.field, cell.bits as usize)).collect()
    };
    let (above, below) = (fields(above), fields(below));
    let is_open = |bit: usize| above.get(bit).is_some_and(|field| below.get(bit) == Some(field));
    for bit in 0..above.len().max(below.len()) {
        let is_inside = bit > 0 && is_open(bit - 1) && is_open(bit);
        f.write_str(if is_inside { " " } else { "+" })?;
        f.write_str(if is_open(bit) { " " } else { "-" })?;
    }
    writeln!(f, "+")
}

impl fmt::Display for Diagram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rows = self.rows();
        let key = self.label(&mut rows);
        let width: u64 = rows.iter().take(1).flatten().map(|cell| cell.bits).sum();
        writeln!(f, "```text")?;
        let tens: String = (0..width.div_ceil(10)).map(|ten| format!(" {ten:<19}")).collect();
        if width > 10 {
            writeln!(f, "{}", tens.trim_end())?;
        }
        (0..width).try_for_each(|bit| write!(f, " {}", bit % 10))?;
        writeln!(f)?;
        let mut above = &[][..];
        for row in &rows {
            rule(core::mem::replace(&mut above, row), row, f)?;
            let edge = if row.iter().any(|cell| cell.is_shortened) { '~' } else { '|' };
            for Cell { label, bits, .. } in row {
                write!(f, "{edge}{label:^0$}", *bits as usize * 2 - 1)?;
            }
            writeln!(f, "{edge}")?;
        }
        rule(above, &[], f)?;
        if !self.is_whole {
            writeln!(f, " ...")?;
        }
        key.iter().try_for_each(|(letter, name)| writeln!(f, "{letter}: {name}"))?;
        writeln!(f, "```")
    }
}

fn piece_bits(piece: Piece, layout: &Layout, level: u32) -> Option<u64> {
    match piece {
        Piece::Stated(_, Size::Bits(bits)) => Some(bits),
        Piece::Stated(_, Size::Variable) => None,
        Piece::Field(index) => shape_bits(layout.fields.get(index)?.shape, level),
        Piece::Variant => {
            let mut sizes = layout.variants.iter().map(|variant| layout_bits(variant, level));
            let first = sizes.next()??;
            sizes.all(|size| size == Some(first)).then_some(first)
        }
    }
}

fn layout_bits(layout: &Layout, level: u32) -> Option<u64> {
    total(layout.pieces.iter().map(|piece| piece_bits(*piece, layout, level)))
}

fn shape_bits(shape: Shape, level: u32) -> Option<u64> {
    match shape {
        Shape::Nothing => Some(0),
        Shape::Integer { bytes, .. } | Shape::Float(bytes) => Some(u64::from(bytes) * 8),
        Shape::Bits { width, .. } => Some(width.into()),
        Shape::Array(len, item) => shape_bits(*item, level)?.checked_mul(len as u64),
        Shape::Tuple(items) => total(items.iter().map(|item| shape_bits(*item, level))),
        Shape::Declared(layout) if level < MOST_LEVELS => layout_bits(layout(), level + 1),
        _ => None,
    }
}

fn total(mut sizes: impl Iterator<Item = Option<u64>>) -> Option<u64> {
    sizes.try_fold(0, |total: u64, size| total.checked_add(size?))
}
