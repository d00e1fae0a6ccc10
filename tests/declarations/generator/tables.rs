//! Lists whose items take their offsets and sizes from earlier lists.

use crate::Generator;
use crate::body::{Body, Field, Role, Value};
use crate::values::holder;

impl Generator {
    pub fn table(&mut self, body: &mut Body) {
        let (name, count) = (self.name("items"), self.formula(body));
        let mut item = if body.depth > 0 && self.one_in(3) {
            self.any_struct(body.depth - 1, false)
        } else {
            self.text()
        };
        let columns = self.pick(&[&["len"][..], &["at", "len"], &["at", "len"]]);
        let mut stored = if self.one_in(3) {
            self.directory(body, columns, &count, &mut item)
        } else {
            self.separate_tables(body, columns, &count, &mut item)
        };
        item.facts.open = false;
        if columns.contains(&"at") {
            item.facts.targets = true;
            match self.rng.u32(..6) {
                0 => item.ty = format!("Option<{}>", item.ty),
                1 => item.add("align = 4"),
                2 => item.add("shared"),
                _ => {}
            }
        }
        let ty = self.spelling.ty(&format!("Vec<{}>", item.ty));
        let list = holder(&item, ty).with(format!("count = {count}"));
        // A stored table must be as long as the list, whatever its entries say.
        let list = Value { bound: !stored.is_empty(), resizable: true, ..list };
        body.push(Field::new(&name, list, Role::Data));
        body.edits.push(format!("replace_item({name}, donor_{name}, source)"));
        stored.push(name);
        body.take_together(&stored);
    }

    /// Adds a list of numbers for each column, and names those that are stored.
    fn separate_tables(
        &mut self,
        body: &mut Body,
        columns: &[&str],
        count: &str,
        item: &mut Value,
    ) -> Vec<String> {
        let mut stored = Vec::new();
        for column in columns {
            let (name, role) = (self.name("table"), self.pick(&[Role::Wire, Role::Computed]));
            let table = holder(&self.entry(), self.spelling.ty("Vec<u16>"));
            let table = Value { bound: true, ..table.with(format!("count = {count}")) };
            body.push(Field::new(&name, table, role));
            item.add(format!("{column} = {name}[index]"));
            stored.extend((role == Role::Computed).then_some(name));
        }
        stored
    }

    /// Adds a stored list of structs with a member for each column, and names it.
    fn directory(
        &mut self,
        body: &mut Body,
        columns: &[&str],
        count: &str,
        item: &mut Value,
    ) -> Vec<String> {
        let (name, mut members) = (self.name("entries"), Body::default());
        self.plain_field(&mut members);
        for column in columns {
            let member = self.name("member");
            members.push(Field::new(&member, self.entry(), Role::Computed));
            item.add(format!("{column} = {name}[index].{member}"));
        }
        let entry = self.declare_struct("Entry", Vec::new(), members);
        let entries = Value::of(format!("Vec<{}>", entry.ty)).with(format!("count = {count}"));
        body.push(Field::new(&name, Value { bound: true, ..entries }, Role::Data));
        vec![name]
    }

    fn entry(&mut self) -> Value {
        let entry = Value::of(self.spelling.ty("u16"));
        if self.one_in(4) { entry.with("with = Leb128") } else { entry }
    }
}
