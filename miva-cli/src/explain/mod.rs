//! `miva list`, `miva help` and `miva completions`

mod page;

use std::process::ExitCode;

use clap::builder::PossibleValuesParser;
use miva_codegen::__internal::model::Function;
use serde_json::{Value, json};

use crate::lookup::{self, Entry};
use crate::source::Source;
use crate::{Result, terminal};

#[derive(clap::Args)]
pub struct ListArgs {
    /// Keep those that have all of these words in their name or description
    words: Vec<String>,
    /// Print one JSON array
    #[arg(long)]
    json: bool,
}

pub fn list(source: &Source, args: &ListArgs) -> Result {
    let words = args.words.join(" ");
    let found = lookup::search(source.load()?, &words);
    if found.is_empty() {
        return Err(format!("no function or tag has `{words}` in its name or description").into());
    }
    let width = found.iter().map(|entry| entry.name().len()).max().unwrap_or(0);
    let line = |entry: &Entry<'_>| {
        format!("{:width$}  {:5}  {}\n", entry.name(), kind(entry.function), summary(entry.function))
    };
    let object = |entry: &Entry<'_>| {
        let function = entry.function;
        json!({
            "name": entry.name(),
            "kind": kind(function),
            "area": function.path.area,
            "storefront": function.storefront,
            "summary": summary(function),
        })
    };
    let text = match args.json {
        true => format!("{:#}\n", Value::from_iter(found.iter().map(object))),
        false => found.iter().map(line).collect(),
    };
    terminal::print(&text).map(|()| ExitCode::SUCCESS)
}

fn kind(function: &Function) -> &'static str {
    if function.tag.is_some() { "tag" } else { function.effect.as_str() }
}

/// The first sentence.
fn summary(function: &Function) -> String {
    let meta = &function.meta;
    let paragraph = meta.doc.as_deref().and_then(|doc| doc.split("\n\n").next()).unwrap_or_default().replace('\n', " ");
    let sentence = paragraph.split_inclusive(". ").next().unwrap_or_default().trim_end();
    let access = if function.storefront { " Needs no token." } else { "" };
    format!("{}{sentence}{access}", if meta.deprecated.is_some() { "Deprecated. " } else { "" })
}

pub fn help(source: &Source, mut program: clap::Command, topic: Option<&str>) -> Result {
    program.build();
    let text = match topic {
        None => program.render_long_help().to_string(),
        Some(topic) => match program.find_subcommand_mut(topic) {
            Some(command) => command.render_long_help().to_string(),
            None => page::of(lookup::request(source.load()?, topic)?),
        },
    };
    terminal::print(&text).map(|()| ExitCode::SUCCESS)
}

pub fn completions(source: &Source, mut program: clap::Command, shell: clap_complete::Shell) -> Result {
    // Only the script gets the names. The parser takes any, so that a wrong one gets a suggestion of ours.
    let names: Vec<&'static str> = lookup::all(source.load()?).map(|entry| &*entry.name().leak()).collect();
    let with_names = |arg: clap::Arg| match arg.get_id() == "function" {
        true => arg.value_parser(PossibleValuesParser::new(names.clone())),
        false => arg,
    };
    program = program.mut_subcommands(|command| command.mut_args(with_names));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut program, "miva", &mut script);
    terminal::print(&String::from_utf8_lossy(&script)).map(|()| ExitCode::SUCCESS)
}
