//! Reads `not_found`, `already_exists`, `refusal_leaves` and the keys that narrow it.

use super::Parser;
use super::table::{Node, Table};
use crate::model::{Effect, Harmless, Wording, Wordings};

/// Where the store words a refusal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Channel {
    /// In a function's error, which has a code and may name a parameter.
    Reply,
    /// In the log of a tag, where only a fatal error has a code.
    Log,
}

impl Parser<'_> {
    pub(super) fn wordings(&self, table: &Table<'_>, channel: Channel) -> Wordings {
        let not_found = table.items("not_found").iter().map(|node| {
            let entry = self.wording_table(node, channel);
            Wording { record: entry.words("record"), ..self.wording(&entry, channel) }
        });
        Wordings { not_found: not_found.collect(), already_exists: self.wording_list(table, "already_exists", channel) }
    }

    pub(super) fn refusal_leaves(&self, table: &Table<'_>, effect: Effect) -> Option<String> {
        let sentence = table.words("refusal_leaves")?;
        if effect == Effect::Read {
            self.faults.add(table.span_of("refusal_leaves"), "a `read` changes nothing, so it has no `refusal_leaves`");
        }
        Some(sentence)
    }

    pub(super) fn harmless(&self, table: &Table<'_>, channel: Channel) -> Harmless {
        let wordings = self.wording_list(table, "refusal_leaves_unless", channel);
        let looks_up_first = channel == Channel::Reply && table.flag("looks_up_first");
        for (key, is_set) in [("refusal_leaves_unless", !wordings.is_empty()), ("looks_up_first", looks_up_first)] {
            if is_set && table.get("refusal_leaves").is_none() {
                self.faults.add(table.span_of(key), format!("`{key}` needs a `refusal_leaves`"));
            }
        }
        Harmless { wordings, looks_up_first }
    }

    fn wording_list(&self, table: &Table<'_>, key: &'static str, channel: Channel) -> Vec<Wording> {
        table.items(key).iter().map(|node| self.wording(&self.wording_table(node, channel), channel)).collect()
    }

    fn wording_table<'n>(&'n self, node: &'n Node, channel: Channel) -> Table<'n> {
        Table::with_shorthand(if channel == Channel::Log { "message" } else { "code" }, node, node.span, self.faults)
    }

    fn wording(&self, entry: &Table<'_>, channel: Channel) -> Wording {
        if entry.get("code").is_none() && entry.get("message").is_none() {
            let help = match channel {
                Channel::Reply => "write an error code, or `{ field = \"Product_Code\", message = \"not found\" }`",
                Channel::Log => "write a part of the log's message",
            };
            self.faults.add_with_help(entry.span, "this needs a `code` or a `message`", help);
        }
        let field = if channel == Channel::Reply { entry.words("field") } else { None };
        Wording { code: entry.words("code"), field, message: entry.words("message"), record: None }
    }
}
