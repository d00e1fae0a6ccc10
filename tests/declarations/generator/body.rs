//! The fields of a struct or a variant, and what is known about them.

/// What decides where a value may be put, and why an edit of it may be refused.
#[derive(Clone, Copy)]
pub struct Facts {
    /// It has targets that are placed outside it.
    pub targets: bool,
    /// It reads to the end of its region, or from there.
    pub open: bool,
    /// It has a marker, a terminator or padding that other bytes could be taken for.
    pub ambiguous: bool,
    /// The most bytes that its narrowest length or offset can span.
    pub reach: usize,
}

impl Default for Facts {
    fn default() -> Self {
        Self { targets: false, open: false, ambiguous: false, reach: u16::MAX.into() }
    }
}

impl Facts {
    pub fn include(&mut self, part: Self) {
        self.targets |= part.targets;
        self.open |= part.open;
        self.ambiguous |= part.ambiguous;
        self.limit(part.reach);
    }

    pub fn limit(&mut self, reach: usize) {
        self.reach = self.reach.min(reach);
    }
}

/// A type with its attributes: what a field or an item holds.
#[derive(Clone, Default)]
pub struct Value {
    pub ty: String,
    pub attributes: Vec<String>,
    pub facts: Facts,
    /// Its size in bytes, if that is known to be fixed.
    pub size: Option<u64>,
    /// It is valid only beside the context that it was read with.
    pub bound: bool,
    /// It is a `Vec` that may have any number of items.
    pub resizable: bool,
}

impl Value {
    pub fn of(ty: impl Into<String>) -> Self {
        Self { ty: ty.into(), ..Self::default() }
    }

    pub fn with(mut self, attribute: impl Into<String>) -> Self {
        self.add(attribute);
        self
    }

    pub fn add(&mut self, attribute: impl Into<String>) {
        self.attributes.push(attribute.into());
    }
}

/// How much of a field must come back from being written.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// All of it.
    Data,
    /// These bits. The writer computes the others.
    Shared(u64),
    /// None: it is stored, but the writer computes it.
    Computed,
    /// None: it is not in the type.
    Wire,
}

pub struct Field {
    pub name: String,
    pub value: Value,
    pub role: Role,
}

impl Field {
    pub fn new(name: &str, value: Value, role: Role) -> Self {
        Self { name: name.into(), value, role }
    }
}

/// A number whose bits are shared out among relations.
pub struct Word {
    pub name: String,
    /// The bits that relations have taken.
    pub taken: u64,
}

#[derive(Default)]
pub struct Body {
    /// Runs of fields that start and end on a whole byte.
    pub runs: Vec<Vec<Field>>,
    /// Statements that each make one edit, with the fields and their `donor_` twins in scope.
    pub edits: Vec<String>,
    pub facts: Facts,
    /// How many more levels of types it may hold.
    pub depth: u32,
    /// It has the context `mode: u8`.
    pub has_mode: bool,
    pub word: Option<Word>,
    /// The name and the members of a stored struct that relations reach into.
    pub header: Option<(String, Box<Body>)>,
}

impl Body {
    pub fn new(depth: u32, has_mode: bool) -> Self {
        Self { depth, has_mode, ..Self::default() }
    }

    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.runs.iter().flatten()
    }

    pub fn push(&mut self, field: Field) {
        self.insert(self.runs.len(), vec![field]);
    }

    /// Adds a run, and the edits that its fields allow on their own.
    pub fn insert(&mut self, index: usize, run: Vec<Field>) {
        for Field { name, value, role } in &run {
            self.facts.include(value.facts);
            if *role != Role::Wire && !value.bound {
                self.take_together(&[name]);
            }
            if *role == Role::Data {
                self.edits.push(format!("{name}.edit(donor_{name}, source)"));
            }
            if *role == Role::Data && value.resizable && !value.bound {
                self.edits.push(format!("resize({name}, donor_{name}, source)"));
            }
        }
        self.runs.insert(index, run);
    }

    /// Adds an edit that takes all these fields from the donor.
    pub fn take_together(&mut self, names: &[impl AsRef<str>]) {
        let take = |name: &str| format!("{name}.clone_from(donor_{name});");
        let steps: Vec<_> = names.iter().map(|name| take(name.as_ref())).collect();
        self.edits.push(format!("{{ {} }}", steps.join(" ")));
    }
}
