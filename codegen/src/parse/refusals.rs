//! Reads `not_found`, `already_exists` and `refusal_leaves`.

use super::Parser;
use super::table::{Node, Table};
use crate::model::{Effect, Wording, Wordings};

impl Parser<'_> {
    pub(super) fn wordings(&self, table: &Table<'_>) -> Wordings {
        let list = |key| table.items(key).iter().map(|node| self.wording(node)).collect();
        Wordings { not_found: list("not_found"), already_exists: list("already_exists") }
    }

    fn wording(&self, node: &Node) -> Wording {
        let table = Table::with_shorthand("code", node, node.span, self.faults);
        let wording =
            Wording { code: table.words("code"), field: table.words("field"), message: table.words("message") };
        if table.get("code").is_none() && table.get("message").is_none() {
            let help = "write an error code, or `{ field = \"Product_Code\", message = \"not found\" }`";
            self.faults.add_with_help(node.span, "this needs a `code` or a `message`", help);
        }
        wording
    }

    pub(super) fn refusal_leaves(&self, table: &Table<'_>, effect: Effect) -> Option<String> {
        let sentence = table.words("refusal_leaves")?;
        if effect == Effect::Read {
            self.faults.add(table.span_of("refusal_leaves"), "a `read` changes nothing, so it has no `refusal_leaves`");
        }
        Some(sentence)
    }
}
