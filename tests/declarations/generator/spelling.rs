//! Other ways to write a type or a number, none of which may change what it means.

use fastrand::Rng;

/// Writes types and numbers out, or hides some behind names.
#[derive(Default)]
pub struct Spelling {
    /// Chooses the disguises, if there are to be any.
    rng: Option<Rng>,
    /// The aliases and constants.
    items: Vec<String>,
    /// The fragments of the macro around the declarations, each with its argument.
    fragments: Vec<(String, String)>,
    /// The type parameters, each with the type that it defaults to.
    parameters: Vec<(String, String)>,
}

impl Spelling {
    pub fn plain() -> Self {
        Self::default()
    }

    pub fn disguised(seed: u64) -> Self {
        Self { rng: Some(Rng::with_seed(!seed)), ..Self::default() }
    }

    /// `ty`, an alias of it or a macro's argument.
    pub fn ty(&mut self, ty: &str) -> String {
        // What stands outside the declaration cannot see its parameters or the macro's.
        if ty.contains('$') || self.parameters_in(ty).next().is_some() {
            return ty.into();
        }
        match self.choose(4) {
            1 | 2 => {
                let alias = format!("Alias{}{}", self.items.len(), lifetime_of(ty));
                self.items.push(format!("type {alias} = {ty};"));
                alias
            }
            3 if lifetime_of(ty).is_empty() => self.fragment("ty", ty.into()),
            _ => ty.into(),
        }
    }

    /// Like [`Self::ty`] or a type parameter, for the type of a stored field.
    pub fn stored_ty(&mut self, ty: &str) -> String {
        if self.choose(4) != 1 {
            return self.ty(ty);
        }
        let name = format!("Param{}", self.parameters.len());
        self.parameters.push((name.clone(), ty.into()));
        name
    }

    /// `ty`, or what it stands for if it is a type parameter.
    pub fn without_parameter<'t>(&'t self, ty: &'t str) -> &'t str {
        self.parameters.iter().find(|(name, _)| name == ty).map_or(ty, |(_, default)| default)
    }

    /// `number`, a constant of type `ty`, or a macro's argument that must keep its grouping.
    pub fn number(&mut self, number: u64, ty: &str) -> String {
        match self.choose(3) {
            1 => {
                let name = format!("CONSTANT{}", self.items.len());
                self.items.push(format!("const {name}: {ty} = {number};"));
                name
            }
            2 if number > 0 => self.fragment("expr", format!("{} + 1", number - 1)),
            _ => number.to_string(),
        }
    }

    /// The type parameters that `text` mentions, as a declaration lists them.
    pub fn parameters_in(&self, text: &str) -> impl Iterator<Item = String> {
        let mentions = |name| text.split(|c: char| !c.is_alphanumeric()).any(|word| word == name);
        let used = self.parameters.iter().filter(move |(name, _)| mentions(name.as_str()));
        used.map(|(name, default)| format!("{name} = {default}"))
    }

    /// `declarations`, with all that their disguises need.
    pub fn surround(&self, declarations: &str) -> String {
        let (fragments, arguments): (Vec<_>, Vec<_>) = self.fragments.iter().cloned().unzip();
        format!(
            "{}\nmacro_rules! declare {{ ({}) => {{\n{declarations}}} }}\ndeclare!({});\n",
            self.items.join("\n"),
            fragments.join(", "),
            arguments.join(", "),
        )
    }

    /// One of so many `ways`, of which 0 is the plain one.
    fn choose(&mut self, ways: u32) -> u32 {
        self.rng.as_mut().map_or(0, |rng| rng.u32(..ways))
    }

    fn fragment(&mut self, kind: &str, argument: String) -> String {
        let name = format!("$argument{}", self.fragments.len());
        self.fragments.push((format!("{name}:{kind}"), argument));
        name
    }
}

/// The generics of a type that holds `text`.
pub fn lifetime_of(text: &str) -> &'static str {
    if text.contains("'a") { "<'a>" } else { "" }
}
