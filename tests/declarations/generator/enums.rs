//! Declares enums, in each way that a variant can be chosen.

use crate::Generator;
use crate::body::{Body, Field, Role, Value};
use crate::print::Variant;

impl Generator {
    /// An enum of at least one byte.
    pub fn any_enum(&mut self, depth: u32, has_mode: bool) -> Value {
        match self.rng.u32(..4) {
            0 => self.marked_enum(depth, has_mode),
            1 | 2 if has_mode => self.conditional_enum(depth),
            _ => {
                let tag = self.pick(&["u8", "u8", "u16"]);
                self.tagged_enum(depth, has_mode, tag, true)
            }
        }
    }

    /// An enum whose tag is an earlier field, and which may have a length too.
    pub fn enum_with_outer_tag(&mut self, body: &mut Body) -> Value {
        let mut value = self.tagged_enum(body.depth - 1, false, "u8", false);
        let tag = Value::of(self.spelling.ty("u8"));
        value.add(format!("tag = {}", self.place(body, tag, 0)));
        if self.one_in(2) {
            self.region(body, &mut value);
        }
        value
    }

    fn tagged_enum(&mut self, depth: u32, has_mode: bool, tag: &str, owns_tag: bool) -> Value {
        let mut attributes = vec![format!("tag_type = {}", self.spelling.ty(tag))];
        if tag == "u16" && self.one_in(2) {
            attributes.push("with = Leb128".into());
        }
        let mut variants = Vec::new();
        for number in 0..self.rng.u32(1..=2) {
            let body = self.variant_body(depth, has_mode);
            variants.push(self.variant(format!("tag = {number}"), body));
        }
        for choice in ["tag = 4 | 6", "tag = 0x10..=0x1f", "other"] {
            if self.one_in(3) {
                let mut body = self.variant_body(0, has_mode);
                let holder = Value::of(self.spelling.ty(tag));
                body.insert(0, vec![Field::new(&self.name("tag"), holder, Role::Data)]);
                variants.push(self.variant(choice.into(), body));
            }
        }
        // An outer tag is written before the variant, whose length cannot then compute it.
        if owns_tag && self.one_in(3) {
            let body = self.text_sized_by_tag(tag);
            variants.insert(0, self.variant("tag = 0x40..=0xbf".into(), body));
        }
        self.declare("Tagged", attributes, has_mode, variants)
    }

    fn text_sized_by_tag(&mut self, tag: &str) -> Body {
        let (name, mut body) = (self.name("tag"), Body::default());
        let role = self.pick(&[Role::Wire, Role::Computed]);
        body.push(Field::new(&name, Value::of(self.spelling.ty(tag)), role));
        let text = self.text().with(format!("len = {name} - {}", self.spelling.number(0x40, tag)));
        body.push(Field::new(&self.name("field"), text, Role::Data));
        // Text that outgrows the range would need another variant's tag.
        body.facts.ambiguous = true;
        body.facts.limit(127);
        body
    }

    fn marked_enum(&mut self, depth: u32, has_mode: bool) -> Value {
        let mut variants = Vec::new();
        for marker in ["marker = b\"AB\"", "marker = 0xfe_u8"] {
            let body = self.variant_body(depth, has_mode);
            variants.push(self.variant(marker.into(), body));
        }
        if self.one_in(2) {
            variants.push(self.last_resort());
        }
        let mut value = self.declare("Marked", Vec::new(), has_mode, variants);
        value.facts.ambiguous = true;
        value
    }

    fn conditional_enum(&mut self, depth: u32) -> Value {
        let mut body = self.variant_body(depth, true);
        self.plain_field(&mut body);
        let variants = vec![self.variant("when = mode & 1 == 0".into(), body), self.last_resort()];
        self.declare("Conditional", Vec::new(), true, variants)
    }

    /// The variant that is chosen when no other is.
    fn last_resort(&mut self) -> Variant {
        let mut body = Body::default();
        self.plain_field(&mut body);
        Variant { name: Some(self.name("Variant")), attributes: Vec::new(), body }
    }

    fn variant_body(&mut self, depth: u32, has_mode: bool) -> Body {
        let mut body = Body::new(depth, has_mode);
        match self.rng.u32(..4) {
            0 => {}
            1 => self.plain_field(&mut body),
            _ => self.fill(&mut body, 1),
        }
        body
    }

    fn variant(&mut self, choice: String, body: Body) -> Variant {
        Variant { name: Some(self.name("Variant")), attributes: vec![choice], body }
    }
}
