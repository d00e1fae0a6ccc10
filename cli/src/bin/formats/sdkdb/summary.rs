//! A library in one row.

use formats_schemas::sdkdb::{Library, Target, Text};
use serde::Serialize;

use crate::table::Table;

#[derive(Serialize)]
pub struct Summary<'a> {
    install_name: Text<'a>,
    target: Text<'a>,
    r#type: &'static str,
    version: String,
    reexports: Vec<Text<'a>>,
    symbols: usize,
    classes: usize,
    categories: usize,
    protocols: usize,
}

impl<'a> Summary<'a> {
    pub fn new(target: Target<'_, 'a>, library: &Library<'a>) -> Self {
        let binary = library.binary.clone().unwrap_or_default();
        Self {
            install_name: binary.install_name,
            target: target.triple(),
            r#type: binary.file_type.name(),
            version: binary.current_version.to_string(),
            reexports: binary.reexports,
            symbols: library.globals.iter().filter(|global| global.is_exported()).count(),
            classes: library.classes.len(),
            categories: library.categories.len(),
            protocols: library.protocols.len(),
        }
    }

    /// About the memory that it takes with its row, which repeats names that the file holds once.
    pub fn weight(&self) -> usize {
        let names = self.install_name.len() + self.target.len();
        3 * size_of::<Self>() + size_of_val(&*self.reexports) + names
    }
}

pub fn table(libraries: &[Summary]) -> Table<7> {
    let mut table = Table::new([
        "type",
        "version",
        ">symbols",
        ">classes",
        ">categories",
        ">protocols",
        "library",
    ]);
    for row in libraries {
        let [symbols, classes, categories, protocols] =
            [row.symbols, row.classes, row.categories, row.protocols]
                .map(|count| count.to_string());
        let name = match row.install_name.is_empty() {
            true => "(no install name)".to_owned(),
            false => row.install_name.to_string(),
        };
        let (file_type, version) = (row.r#type.to_owned(), row.version.clone());
        table.push([file_type, version, symbols, classes, categories, protocols, name]);
    }
    table
}
