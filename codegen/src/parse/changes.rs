//! Reads `changes`, `blind_spots` and `changes_with`.

use super::Parser;
use super::table::{Table, Value};
use crate::model::{Changes, ChangesWith, Paging, Query, Returns, Scalar};

impl Parser<'_> {
    /// What `table` says, on top of what `query` has inherited.
    pub(super) fn changes(&self, table: &Table<'_>, query: Option<&Query>) -> Option<Changes> {
        let blind_spots = table.words("blind_spots");
        let inherited = query.and_then(|query| query.changes.clone());
        let changes = match table.get("changes") {
            None => inherited.filter(|changes| is_searchable_time(query, &changes.field)),
            Some(node) if matches!(node.value, Value::Bool(false)) => None,
            Some(node) => {
                let field = node.text(self.faults)?.to_owned();
                if !is_searchable_time(query, &field) {
                    let message = format!("`{field}` is not a `timestamp` search field that takes every operator");
                    self.faults.add(node.span, message);
                }
                Some(Changes { field, blind_spots: None })
            }
        };
        let Some(changes) = changes else {
            if blind_spots.is_some() {
                self.faults.add(table.span_of("blind_spots"), "`blind_spots` needs `changes`");
            }
            return None;
        };
        Some(Changes { blind_spots: blind_spots.or(changes.blind_spots), ..changes })
    }

    pub(super) fn changes_with(&self, table: &Table<'_>) -> Option<ChangesWith> {
        let node = table.get("changes_with")?;
        let keys = Table::new(node, node.span, self.faults);
        let function = keys.required_text("function");
        let time = keys.required_text("time");
        let id = keys.required_text("id");
        Some(ChangesWith { function: function?, time: time?, id: id?, span: node.span })
    }

    /// A query may serve functions whose rows cannot be followed. Those do not inherit its `changes`.
    pub(super) fn function_changes(
        &self,
        table: &Table<'_>,
        query: Option<&Query>,
        returns: &Returns,
    ) -> Option<Changes> {
        let changes = self.changes(table, query)?;
        let is_stated = table.get("changes").is_some();
        let Returns::Page(row, paging) = returns else {
            if is_stated {
                self.faults.add(table.span_of("changes"), "only a function that returns `page<Model>` has `changes`");
            }
            return None;
        };
        let time = self.spec.field(row, &changes.field);
        let row_has_time = time.is_some_and(|field| field.ty.scalar() == Some(Scalar::Timestamp));
        (is_stated || (*paging == Paging::Id && row_has_time)).then_some(changes)
    }
}

fn is_searchable_time(query: Option<&Query>, key: &str) -> bool {
    query.is_some_and(|query| query.searches_time(key))
}
