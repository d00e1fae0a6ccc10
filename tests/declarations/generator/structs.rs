//! Declares structs.

use crate::body::Value;
use crate::print::{Declaration, Variant};
use crate::{Body, Generator};

impl Generator {
    /// The type that a case tests, which sets the orders for all the others.
    pub fn root(&mut self) -> Value {
        let orders = self.pick(&["big, msb_first", "big, msb_first", "little, lsb_first"]);
        let depth = self.pick(&[0, 1, 1, 1, 2]);
        self.filled_struct(Body::new(depth, false), vec![orders.into()], 3)
    }

    /// A struct of at least one byte.
    pub fn any_struct(&mut self, depth: u32, has_mode: bool) -> Value {
        self.filled_struct(Body::new(depth, has_mode), Vec::new(), 2)
    }

    pub fn declare_struct(&mut self, stem: &str, attributes: Vec<String>, body: Body) -> Value {
        let has_mode = body.has_mode;
        self.declare(
            stem,
            attributes,
            has_mode,
            vec![Variant { name: None, attributes: vec![], body }],
        )
    }

    /// Adds a declaration to the case, and gives a value of that type.
    pub fn declare(
        &mut self,
        stem: &str,
        mut attributes: Vec<String>,
        has_mode: bool,
        variants: Vec<Variant>,
    ) -> Value {
        if has_mode {
            attributes.push(format!("context(mode: {})", self.spelling.ty("u8")));
        }
        let declaration = Declaration { name: self.name(stem), attributes, variants };
        let mut value = Value::of(declaration.ty());
        for variant in &declaration.variants {
            value.facts.include(variant.body.facts);
        }
        self.declarations.push(declaration);
        value
    }

    fn filled_struct(&mut self, mut body: Body, attributes: Vec<String>, most: u32) -> Value {
        self.plain_field(&mut body);
        self.fill(&mut body, most);
        // Targets go at the end too, where such a field would take them for its own.
        if !body.facts.targets && self.one_in(5) {
            self.open_end(&mut body);
        }
        let mut frame = Value { attributes, ..Value::default() };
        if self.one_in(6) {
            frame.add("magic = b\"S\"");
        }
        if self.one_in(5) {
            self.prefix("len_prefix", &mut frame);
            body.facts.open = false;
            if self.one_in(2) {
                frame.add("origin");
                body.facts.targets = false;
            }
        }
        body.facts.include(frame.facts);
        self.declare_struct("Struct", frame.attributes, body)
    }
}
