//! A whole program, from its formats and commands.

use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{ArgMatches, Args, Command, FromArgMatches, Subcommand};

use crate::format::{AnyFormat, Erased, Format};
use crate::inputs::Inputs;
use crate::limits::LimitArguments;
use crate::{commands, diagnosis, report};

const CONVENTIONS: &str = "\
A format is recognised from the content. `-` is standard input or output, and gzipped input is read
as if plain. The exit status is 1 for bad input or nothing found, and 2 for wrong usage.";

type Run = Box<dyn Fn(&ArgMatches, &Inputs<'_>) -> Result<()>>;

/// A program with `inspect`, `check`, `decode`, `encode`, `layout` and `completions` for its
/// formats, and any commands of its own. The [crate's page](crate) has an example.
#[must_use]
pub struct Tool {
    root: Command,
    formats: Vec<Box<dyn AnyFormat>>,
    own: Vec<Own>,
}

/// Some commands of the program's own, and what runs any of them from the matches of the root.
struct Own {
    commands: Vec<Command>,
    run: Run,
}

impl Tool {
    /// A tool whose executable is called `name`.
    pub fn new(name: &'static str) -> Self {
        let root = LimitArguments::augment_args(Command::new(name))
            .about("Inspect, check and edit binary files")
            .after_help(CONVENTIONS);
        Self { root, formats: Vec::new(), own: Vec::new() }
    }

    /// Sets the first line of `--help`.
    pub fn about(self, about: &'static str) -> Self {
        Self { root: self.root.about(about), ..self }
    }

    /// Adds `--version`.
    pub fn version(self, version: &'static str) -> Self {
        Self { root: self.root.version(version), ..self }
    }

    /// Adds lines to the end of `--help`, under the heading "Examples".
    pub fn examples(self, examples: &str) -> Self {
        let lines: String = examples.lines().map(|line| format!("  {line}\n")).collect();
        Self { root: self.root.after_help(format!("Examples:\n{lines}\n{CONVENTIONS}")), ..self }
    }

    /// Adds a format. Of those that fit an input equally well, the first wins.
    ///
    /// # Panics
    /// If there is one of that name already.
    pub fn format(mut self, format: impl Format) -> Self {
        let name = format.name();
        assert!(self.formats.iter().all(|it| it.name() != name), "two formats are called `{name}`");
        self.formats.push(Box::new(Erased(format)));
        self
    }

    /// Adds the commands that `C` declares, and `run` to carry them out.
    pub fn commands<C: Subcommand>(
        mut self,
        run: impl Fn(C, &Inputs<'_>) -> Result<()> + 'static,
    ) -> Self {
        self.own.push(Own {
            commands: C::augment_subcommands(Command::default())
                .get_subcommands()
                .cloned()
                .collect(),
            run: Box::new(move |matches, inputs| run(C::from_arg_matches(matches)?, inputs)),
        });
        self
    }

    /// [`commands`](Self::commands) under one word, such as the name of their format. The doc
    /// comment of `C` describes the group.
    pub fn group<C: Subcommand>(
        mut self,
        name: &'static str,
        run: impl Fn(C, &Inputs<'_>) -> Result<()> + 'static,
    ) -> Self {
        let group = C::augment_subcommands(Command::new(name));
        self.own.push(Own {
            commands: vec![group.subcommand_required(true).arg_required_else_help(true)],
            run: Box::new(move |matches, inputs| {
                let matches = matches.subcommand_matches(name).context("no command was given")?;
                run(C::from_arg_matches(matches)?, inputs)
            }),
        });
        self
    }

    /// The whole command line, as for a manual page or [`Command::debug_assert`].
    pub fn command(&self) -> Command {
        let own = self.own.iter().flat_map(|own| own.commands.clone());
        let root =
            self.root.clone().subcommands(commands::all(self.root.get_name(), &self.formats));
        root.subcommands(own).subcommand_required(true).arg_required_else_help(true)
    }

    /// Does what the process's arguments say, reports any error, and gives the exit status.
    pub fn run(self) -> ExitCode {
        let mut root = self.command();
        let matches = root.get_matches_mut();
        report::conclude(self.dispatch(&root, &matches))
    }

    fn dispatch(&self, root: &Command, matches: &ArgMatches) -> Result<()> {
        let limits = LimitArguments::from_arg_matches(matches)?.into();
        let inputs = Inputs { root, formats: &self.formats, limits };
        let name = matches.subcommand_name().context("no command was given")?;
        let Some(own) = self.owner_of(name) else { return commands::run(matches, &inputs) };
        (own.run)(matches, &inputs)
            .map_err(|error| diagnosis::explain(error, inputs.named(name).ok(), &inputs))
    }

    fn owner_of(&self, name: &str) -> Option<&Own> {
        self.own.iter().find(|own| own.commands.iter().any(|command| command.get_name() == name))
    }
}
