//! The earlier fields that relations mention, and the formulas over them.

use crate::Generator;
use crate::body::{Body, Field, Role, Value, Word};

impl Generator {
    /// A formula that can give any small number, over something that the writer must compute.
    pub fn formula(&mut self, body: &mut Body) -> String {
        if self.one_in(4)
            && let Some(bits) = self.bits_of_word(body, 7)
        {
            return bits;
        }
        let number = self.pick(&[1, 2, 3]);
        let spelled = self.spelling.number(number, "usize");
        match self.rng.u32(..10) {
            0 => format!("{} - {spelled}", self.source(body, 0)),
            1 => format!("{} >> {spelled}", self.wide_source(body, (1 << number) - 1)),
            2 => format!("{} & {}", self.source(body, 0x80), self.mask(body, 0x7f)),
            3 => format!("({} + {spelled}) / {}", self.wide_source(body, 0), number + 1),
            4 => format!("{} as usize", self.source(body, 0)),
            _ => self.source(body, 0),
        }
    }

    /// A condition that the writer can make true or false.
    pub fn flag(&mut self, body: &mut Body) -> String {
        let test = self.pick(&["!= 0", "!= 0", "== 0"]);
        if self.one_in(2)
            && let Some((word, shift)) = self.claim(body, 1)
        {
            return format!("{word} & {} {test}", self.spelling.number(1 << shift, "u32"));
        }
        if self.one_in(2) {
            let flag = Value::of(self.spelling.ty("bool"));
            return format!("{}{}", self.pick(&["", "!"]), self.place(body, flag, 0));
        }
        let (bit, flags) = (1 << self.rng.u32(..8), Value::of(self.spelling.ty("u8")));
        let flags = self.place(body, flags, 0xff ^ bit);
        format!("{flags} & {} {test}", self.spelling.number(bit, "u8"))
    }

    /// A number of any encoding, of which the writer must keep the bits `kept`.
    pub fn source(&mut self, body: &mut Body, kept: u64) -> String {
        if self.one_in(2) {
            return self.wide_source(body, kept);
        }
        body.facts.limit(250);
        let byte = Value::of(self.spelling.ty("u8"));
        self.place(body, byte, kept)
    }

    /// Like [`Self::source`], with at least 16 bits.
    pub fn wide_source(&mut self, body: &mut Body, kept: u64) -> String {
        body.facts.limit(8000);
        let value = match self.rng.u32(..6) {
            0 | 1 => Value::of(self.spelling.ty("u16")).with("with = Leb128"),
            2 => Value::of(self.spelling.ty("u16")).with("little"),
            _ => Value::of(self.spelling.ty("u16")),
        };
        self.place(body, value, kept)
    }

    /// Puts a source somewhere before the next field, and gives the expression for it.
    pub fn place(&mut self, body: &mut Body, value: Value, kept: u64) -> String {
        let name = self.name("source");
        let stored = if kept == 0 { Role::Computed } else { Role::Shared(kept) };
        if self.one_in(4) {
            let (header, members) =
                body.header.get_or_insert_with(|| (self.name("header"), Box::default()));
            members.push(Field::new(&name, value, stored));
            return format!("{header}.{name}");
        }
        let role = if self.one_in(2) { stored } else { Role::Wire };
        let index = self.rng.u32(..=body.runs.len() as u32) as usize;
        body.insert(index, vec![Field::new(&name, value, role)]);
        name
    }

    /// Puts the word and the header, if relations have used them, before all other fields.
    pub fn finish_sources(&mut self, body: &mut Body) {
        if let Some(Word { name, taken }) = body.word.take() {
            let role = self.pick(&[Role::Shared(!taken), Role::Shared(!taken), Role::Wire]);
            body.insert(0, vec![Field::new(&name, Value::of(self.spelling.ty("u32")), role)]);
        }
        if let Some((name, mut members)) = body.header.take() {
            self.plain_field(&mut members);
            let header = self.declare_struct("Header", Vec::new(), *members);
            body.insert(0, vec![Field::new(&name, header, Role::Data)]);
        }
    }

    fn mask(&mut self, body: &mut Body, mask: u64) -> String {
        body.facts.limit(mask as usize);
        self.spelling.number(mask, "u32")
    }

    fn bits_of_word(&mut self, body: &mut Body, width: u32) -> Option<String> {
        let (word, shift) = self.claim(body, width)?;
        let mask = self.mask(body, (1 << width) - 1);
        Some(if self.one_in(2) {
            format!("({word} >> {}) & {mask}", self.spelling.number(shift.into(), "u32"))
        } else {
            format!("({word} & ({mask} << {shift})) >> {shift}")
        })
    }

    /// The word's name and the place of `width` bits in it that were free.
    fn claim(&mut self, body: &mut Body, width: u32) -> Option<(String, u32)> {
        let word = body.word.get_or_insert_with(|| Word { name: self.name("word"), taken: 0 });
        let shift = u64::BITS - word.taken.leading_zeros() + self.rng.u32(..3);
        (shift + width <= u32::BITS).then(|| {
            word.taken |= ((1 << width) - 1) << shift;
            (word.name.clone(), shift)
        })
    }
}
