//! Prints the outcome of each row.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, IsTerminal};

use indicatif::ProgressBar;
use miva_core::{Json, Outcome};

use crate::terminal;

pub struct Report {
    counts: BTreeMap<&'static str, u64>,
    progress: ProgressBar,
    /// The lines would be written over the bar.
    shares_terminal: bool,
    /// Standard output has failed, so the rest goes to standard error.
    pub is_broken: bool,
}

impl Report {
    pub fn new(rows: u64) -> Self {
        let progress = terminal::progress(rows).with_message("sending");
        Self { counts: BTreeMap::new(), progress, shares_terminal: io::stdout().is_terminal(), is_broken: false }
    }

    /// `more` holds further members, each after a comma.
    pub fn add(&mut self, line: u64, outcome: Outcome, more: &str) {
        *self.counts.entry(word(outcome)).or_default() += 1;
        let entry = entry(line, outcome, more);
        let write = || terminal::write(&mut io::stdout(), &entry);
        self.is_broken =
            self.is_broken || if self.shares_terminal { self.progress.suspend(write) } else { write() }.is_err();
        if self.is_broken {
            self.say(format_args!("standard output did not take: {}", entry.trim_end()));
        }
        self.progress.inc(1);
    }

    pub fn say(&self, message: impl Display) {
        self.progress.suspend(|| terminal::say(message));
    }

    /// Prints the totals, and says whether every row was applied and reported.
    pub fn finish(self) -> bool {
        self.progress.finish_and_clear();
        let totals: Vec<_> = self.counts.iter().map(|(word, count)| format!("{count} {word}")).collect();
        terminal::say(if totals.is_empty() { "the file has no rows".to_owned() } else { totals.join(", ") });
        !self.is_broken && self.counts.keys().all(|own| *own == word(Outcome::Applied))
    }
}

pub fn entry(line: u64, outcome: Outcome, more: &str) -> String {
    format!("{{\"line\":{line},\"outcome\":\"{}\"{more}}}\n", word(outcome))
}

/// The member that says why a row was not applied.
pub fn error(message: impl Display) -> String {
    format!(",\"error\":{}", Json::from(message.to_string().as_str()))
}

fn word(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Applied => "applied",
        Outcome::Rejected => "rejected",
        Outcome::NotSent => "not_sent",
        _ => "unknown",
    }
}
