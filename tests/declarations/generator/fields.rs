//! Fills a body with fields.

use crate::Generator;
use crate::body::{Body, Field, Role, Value};

impl Generator {
    /// Adds up to `most` fields that hold data, and all that they need.
    pub fn fill(&mut self, body: &mut Body, most: u32) {
        for _ in 0..self.rng.u32(1..=most) {
            match self.rng.u32(..12) {
                0 => self.bit_fields(body),
                1 | 2 => self.table(body),
                3 => self.parallel_lists(body),
                _ => self.field(body),
            }
        }
        if body.has_mode {
            self.field_by_mode(body);
        }
        self.finish_sources(body);
        if self.one_in(6) {
            self.span(body);
        }
        if self.one_in(4) {
            self.checksum(body);
        }
    }

    pub fn plain_field(&mut self, body: &mut Body) {
        let value = self.scalar();
        body.push(Field::new(&self.name("plain"), value, Role::Data));
    }

    /// Ends a body with a field that reads to the end of its region, or from there.
    pub fn open_end(&mut self, body: &mut Body) {
        let mut value = match self.rng.u32(..3) {
            0 => self.scalar().with("backward"),
            1 => self.text().with("rest"),
            _ => {
                let item = self.scalar();
                self.list_of(item).with("rest")
            }
        };
        value.facts.open = true;
        body.push(Field::new(&self.name("last"), value, Role::Data));
    }

    fn field(&mut self, body: &mut Body) {
        let name = self.name("field");
        let mut value = match self.rng.u32(..9) {
            0..3 if body.depth > 0 => self.enclosed(body),
            3 if body.depth > 0 => self.enum_with_outer_tag(body),
            0 | 4 => self.scalar(),
            1 | 5 | 6 => self.bounded_text(body),
            _ => self.list(body),
        };
        if self.one_in(5) {
            self.step(&mut value);
        }
        let (is_target, is_optional) = (self.one_in(4), self.one_in(4));
        if is_target {
            self.target(body, &mut value, is_optional);
        }
        if is_optional {
            self.optional(body, &mut value, is_target);
        }
        body.push(Field::new(&name, value, Role::Data));
    }

    /// Another declaration, in a region if it needs one and sometimes if it does not.
    fn enclosed(&mut self, body: &mut Body) -> Value {
        let mut value = self.nested(body);
        let open = value.facts.open;
        match self.rng.u32(..4) {
            0 if !open => self.padded_region(body, &mut value),
            1 | 2 if !open => return value,
            _ => self.region(body, &mut value),
        }
        if !open && self.one_in(2) {
            value.add("origin");
            value.facts.targets = false;
        }
        value
    }

    /// Bytes that hold no data, before or after `value`.
    fn step(&mut self, value: &mut Value) {
        let size = self.pick(&[2, 4]);
        let step = match self.rng.u32(..3) {
            0 => "magic = b\"M\"".into(),
            1 => format!("pad = {}", self.spelling.number(size, "usize")),
            _ => format!("align = {}", self.spelling.number(size, "usize")),
        };
        value.add(if self.one_in(2) { step } else { format!("after({step})") });
    }

    fn target(&mut self, body: &mut Body, value: &mut Value, is_optional: bool) {
        match self.rng.u32(..6) {
            0 => value.add(format!("pointer = {}", self.spelling.ty("u16"))),
            1 => value.add("pointer = Leb128"),
            2 => {
                let here = self.name("here");
                body.push(Field::new(&here, Value::of("u32").with("position"), Role::Wire));
                // A target may be placed before the one that points to it.
                let distance = Value::of(self.spelling.ty("i32"));
                value.add(format!("at = {here} + {}", self.place(body, distance, 0)));
                // At a distance of zero it would read as absent.
                value.facts.ambiguous |= is_optional;
            }
            // `None` is a field of all zeros, so an optional target has no bits to spare.
            3 if !is_optional => value.add(format!("at = {} >> 1", self.wide_source(body, 1))),
            _ => value.add(format!("at = {}", self.wide_source(body, 0))),
        }
        if self.one_in(3) {
            value.add(self.pick(&["shared", "section = 1"]));
        }
        value.facts.targets = true;
    }

    fn optional(&mut self, body: &mut Body, value: &mut Value, is_target: bool) {
        match self.rng.u32(..4) {
            // An offset of zero says that it is absent.
            0..3 if is_target => {}
            0 => {
                value.add("marker = 0xa5_u8");
                value.facts.ambiguous = true;
            }
            _ => value.add(format!("when = {}", self.flag(body))),
        }
        value.ty = self.spelling.ty(&format!("Option<{}>", value.ty));
        value.resizable = false;
    }

    /// Numbers that share two bytes, of which one may count a list that follows.
    fn bit_fields(&mut self, body: &mut Body) {
        let (first, count) = (self.rng.u64(1..=7), self.name("count"));
        let mut run = Vec::new();
        for (ty, width) in [("u8", first), ("i16", 9 - first)] {
            let bits = format!("bits = {}", self.spelling.number(width, "u32"));
            let value = Value::of(self.spelling.stored_ty(ty)).with(bits);
            run.push(Field::new(&self.name("bits"), value, Role::Data));
        }
        let value = Value::of(self.spelling.ty("u8")).with("bits = 7");
        let index = self.pick(&[0, 1, 2]);
        run.insert(index, Field::new(&count, value, self.pick(&[Role::Wire, Role::Computed])));
        body.insert(body.runs.len(), run);
        body.facts.limit(127);
        let text = self.text().with(format!("{} = {count}", self.pick(&["len", "count"])));
        body.push(Field::new(&self.name("field"), text, Role::Data));
    }

    /// Two lists with one count, which a `value` may repeat.
    fn parallel_lists(&mut self, body: &mut Body) {
        let (names, count) = ([self.name("left"), self.name("right")], self.formula(body));
        for name in &names {
            let item = self.scalar();
            let list = self.list_of(item).with(format!("count = {count}"));
            body.push(Field::new(name, Value { bound: true, ..list }, Role::Data));
        }
        body.take_together(&names);
        if self.one_in(2) {
            let echo = Value::of(self.spelling.ty("u16"));
            let echo = echo.with(format!("value = {}.len() + 1", names[0]));
            self.insert_computed(body, "echo", echo);
        }
    }

    /// A field whose shape depends on the context.
    fn field_by_mode(&mut self, body: &mut Body) {
        let value = match self.rng.u32(..4) {
            0 => Value::of(self.spelling.stored_ty("u32")).with("bytes = (mode & 3) + 1"),
            1 => Value::of(self.spelling.ty("Option<u16>")).with("when = mode & 2 != 0"),
            2 => Value::of(self.spelling.ty("u8")).with("when = mode > 3, default = 9"),
            _ => Value::of(self.spelling.ty("Vec<u16>")).with("count = mode % 3"),
        };
        body.push(Field::new(&self.name("moded"), Value { bound: true, ..value }, Role::Data));
    }

    /// A number that holds the distance between two positions.
    fn span(&mut self, body: &mut Body) {
        let (start, end) = (self.name("start"), self.name("end"));
        for (name, index) in [(&end, body.runs.len()), (&start, 0)] {
            let position = Value::of(self.spelling.ty("u32")).with("position");
            let role = self.pick(&[Role::Wire, Role::Wire, Role::Computed]);
            body.insert(index, vec![Field::new(name, position, role)]);
        }
        let span = Value::of(self.spelling.ty("u32")).with(format!("value = {end} - {start}"));
        self.insert_computed(body, "span", span);
    }

    fn checksum(&mut self, body: &mut Body) {
        let names: Vec<_> = body.fields().map(|field| field.name.as_str()).collect();
        let first = self.rng.u32(..names.len() as u32);
        let last = self.rng.u32(first..names.len() as u32);
        let (first, last) = (names[first as usize], names[last as usize]);
        let over = match self.rng.u32(..4) {
            0 => String::new(),
            1 => ", over = ..".into(),
            2 => format!(", over = {first}"),
            _ => format!(", over = {first}..={last}"),
        };
        let sum = Value::of(self.spelling.ty("u8")).with(format!("checksum(digest{over})"));
        self.insert_computed(body, "sum", sum);
    }

    /// Adds a field that the writer computes, stored or not, anywhere but first.
    fn insert_computed(&mut self, body: &mut Body, stem: &str, value: Value) {
        let field = Field::new(&self.name(stem), value, self.pick(&[Role::Wire, Role::Computed]));
        body.insert(self.rng.u32(1..=body.runs.len() as u32) as usize, vec![field]);
    }
}
