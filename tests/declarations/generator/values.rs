//! What a field can hold: numbers, text, lists and other declarations.

use crate::Generator;
use crate::body::{Body, Field, Role, Value};

/// Types with their attribute and their size.
const SCALARS: &[(&str, Option<&str>, Option<u64>)] = &[
    ("u8", None, Some(1)),
    ("u16", None, Some(2)),
    ("i16", None, Some(2)),
    ("u32", Some("little"), Some(4)),
    ("u32", Some("bytes = 3"), Some(3)),
    ("u64", Some("with = Leb128"), None),
    ("i32", Some("with = ZigZag(Leb128)"), None),
    ("bool", None, Some(1)),
    ("[u8; 2]", None, Some(2)),
];

impl Generator {
    pub fn scalar(&mut self) -> Value {
        let (ty, attribute, size) = self.pick(SCALARS);
        let attributes = attribute.map(String::from).into_iter().collect();
        // The derive cannot infer what a codec asks of a type parameter.
        let ty = if size.is_some() { self.spelling.stored_ty(ty) } else { self.spelling.ty(ty) };
        Value { attributes, size, ..Value::of(ty) }
    }

    /// Bytes or text, with nothing yet to say where they end.
    pub fn text(&mut self) -> Value {
        let ty =
            self.pick(&["Vec<u8>", "Vec<u8>", "&'a [u8]", "String", "&'a str", "Cow<'a, str>"]);
        let text = Value { resizable: ty == "Vec<u8>", ..Value::of(self.spelling.ty(ty)) };
        if ty == "String" && self.one_in(2) {
            return text.with(self.pick(&["text = Utf16", "text = Latin1"]));
        }
        text
    }

    /// Text that says where it ends.
    pub fn bounded_text(&mut self, body: &mut Body) -> Value {
        let mut text = self.text();
        match self.rng.u32(..6) {
            0 => self.terminate(&mut text),
            1 => self.count(body, &mut text),
            2 => self.padded_region(body, &mut text),
            _ => self.region(body, &mut text),
        }
        text
    }

    pub fn list(&mut self, body: &mut Body) -> Value {
        if self.one_in(5) {
            return self.list_of_numbers(body);
        }
        let item = self.item(body);
        let size = item.size;
        let mut list = self.list_of(item);
        match (self.rng.u32(..3), size) {
            (0, Some(size)) => {
                let size = self.spelling.number(size, "u8");
                list.add(format!("len = ({}) * {size}", self.formula(body)));
            }
            (1, _) => self.region(body, &mut list),
            _ => self.count(body, &mut list),
        }
        list
    }

    /// A list of `item`, with nothing yet to say where it ends.
    pub fn list_of(&mut self, item: Value) -> Value {
        let (ty, resizable) = match self.rng.u32(..6) {
            0 => (format!("Box<[{}]>", item.ty), false),
            // A `Seq` takes its items as their type declares them.
            1 if item.attributes.is_empty() => {
                // The standard derives would not know that it needs `Decode` of a type parameter.
                (format!("Seq<'a, {}>", self.spelling.without_parameter(&item.ty)), false)
            }
            _ => (format!("Vec<{}>", item.ty), true),
        };
        Value { resizable, ..holder(&item, self.spelling.ty(&ty)) }
    }

    /// A value of at least one byte that ends by itself.
    pub fn item(&mut self, body: &mut Body) -> Value {
        let mut item = match self.rng.u32(..4) {
            0 | 1 if body.depth > 0 => self.nested(body),
            2 => {
                let mut text = self.text();
                self.prefix("len_prefix", &mut text);
                text
            }
            _ => self.scalar(),
        };
        if item.facts.open {
            self.prefix("len_prefix", &mut item);
            item.facts.open = false;
        }
        if self.one_in(8) {
            (item.facts.targets, item.size) = (true, None);
            item.add("pointer = u16");
        }
        item
    }

    /// Another declaration, with the context that it needs.
    pub fn nested(&mut self, body: &mut Body) -> Value {
        let has_mode = self.one_in(3);
        let mut value = if self.one_in(2) {
            self.any_struct(body.depth - 1, has_mode)
        } else {
            self.any_enum(body.depth - 1, has_mode)
        };
        if self.one_in(6) {
            value.ty = format!("Box<{}>", value.ty);
        }
        if has_mode {
            self.pass_mode(body, &mut value);
        }
        value
    }

    pub fn pass_mode(&mut self, body: &mut Body, value: &mut Value) {
        let mode = match self.rng.u32(..4) {
            0 => {
                let mode = self.rng.u64(..8);
                self.spelling.number(mode, "u8")
            }
            1 | 2 if body.has_mode => "mode".into(),
            1 => self.length_as_mode(body),
            _ => {
                let name = self.name("mode");
                let mode = Value { bound: true, ..Value::of(self.spelling.ty("u8")) };
                body.push(Field::new(&name, mode, Role::Data));
                name
            }
        };
        value.bound = true;
        value.add(format!("context = {mode}"));
    }

    /// The length of some new text, which must be passed on as it is written and not as it is stored.
    fn length_as_mode(&mut self, body: &mut Body) -> String {
        let byte = Value::of(self.spelling.ty("u8"));
        let length = self.place(body, byte, 0);
        // Wide text would never have an odd length, and so rule some variants out.
        let text = Value::of(self.spelling.ty("String")).with(format!("len = {length}"));
        let text = Value { bound: true, ..text };
        body.push(Field::new(&self.name("sized"), text, Role::Data));
        length
    }

    /// Gives `value` a length that it fills.
    pub fn region(&mut self, body: &mut Body, value: &mut Value) {
        if self.one_in(3) {
            self.prefix("len_prefix", value);
        } else {
            value.add(format!("len = {}", self.formula(body)));
        }
        value.facts.open = false;
    }

    /// Gives `value` a length in whole words.
    pub fn padded_region(&mut self, body: &mut Body, value: &mut Value) {
        let word = self.spelling.number(4, "u16");
        value.add(format!("len = {} * {word}{}", self.source(body, 0), self.pick(&["", " + 2"])));
        value.add(self.pick(&["padded", "padded = 0x20"]));
        value.facts.ambiguous = true;
    }

    /// Gives `value` a `len_prefix` or a `count_prefix`.
    pub fn prefix(&mut self, attribute: &str, value: &mut Value) {
        let prefix = match self.pick(&["u8", "u16", "u16", "Leb128", "Bytes(3)"]) {
            "u8" => {
                value.facts.limit(255);
                self.spelling.ty("u8")
            }
            "u16" => self.spelling.ty("u16"),
            codec => codec.into(),
        };
        value.add(format!("{attribute} = {prefix}"));
        value.size = None;
    }

    fn count(&mut self, body: &mut Body, list: &mut Value) {
        if self.one_in(3) {
            self.prefix("count_prefix", list);
        } else {
            list.add(format!("count = {}", self.formula(body)));
        }
    }

    fn terminate(&mut self, list: &mut Value) {
        list.add("terminator = 0");
        list.facts.ambiguous = true;
    }

    /// A list that ends by what its items hold, or whose items are narrower than a byte.
    fn list_of_numbers(&mut self, body: &mut Body) -> Value {
        let (ty, way) = (self.pick(&["u8", "u16", "u32"]), self.rng.u32(..3));
        // A closure needs to know more of a type parameter than the derive can infer.
        let item = if way == 0 { self.spelling.stored_ty(ty) } else { self.spelling.ty(ty) };
        let mut list = Value::of(self.spelling.ty(&format!("Vec<{item}>")));
        match way {
            0 => self.terminate(&mut list),
            1 => list.add("until = |item| *item & 1 == 1"),
            _ => {
                list.add(format!("each({})", self.pick(&["bits = 3", "bits = 7", "vbr = 4"])));
                list.add("after(align = 1)");
                // The narrowest count runs out after this many bytes of the narrowest items.
                list.facts.limit(127 * 3 / 8);
                self.count(body, &mut list);
            }
        }
        Value { resizable: way != 1, ..list }
    }
}

/// A list of type `ty` that hands each item its attributes.
pub fn holder(item: &Value, ty: String) -> Value {
    let list = Value { facts: item.facts, bound: item.bound, ..Value::of(ty) };
    if item.attributes.is_empty() {
        return list;
    }
    list.with(format!("each({})", item.attributes.join(", ")))
}
