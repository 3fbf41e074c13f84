//! Turns a call's parameters into a [`Query`], dropping what the server would drop.

use super::condition::{Condition, Group, Join, Operator};
use super::{CUSTOM_FIELD, Columns, CustomSearch, Query, SQL_ERROR, StoreFacts, keyword};
use crate::json::Json;
use crate::spec::Function;
use crate::wire::{Input, Refusal};

pub(super) struct Reader<'a> {
    pub(super) function: &'a Function,
    pub(super) strict: bool,
    pub(super) store: &'a dyn StoreFacts,
    pub(super) columns: Columns,
}

impl Query {
    pub(crate) fn read(
        function: &Function,
        input: &Input<'_>,
        strict: bool,
        store: &dyn StoreFacts,
    ) -> Result<Self, Refusal> {
        let mut query = Self::default();
        if !function.takes_query() {
            return Ok(query);
        }
        query.start_offset = input.int("Offset")?.unwrap_or(0);
        // Each list writes rows while it has fewer than `Count`, so with a negative one it writes none.
        query.count = input.int("Count")?.filter(|&count| count != 0).map(|count| count.try_into().unwrap_or(0));
        let mut reader = Reader { function, strict, store, columns: Columns::default() };
        let filters = reader.entries(input, "Filter", &["name", "value"])?;
        reader.columns = reader.requested_columns(&filters)?;
        reader.sort(input, &mut query)?;
        query.conditions = reader.conditions(&filters)?;
        query.columns = reader.columns;
        for filter in &filters {
            let name = filter.text("name").unwrap_or_default();
            query.has_search |= joins(&name).is_some();
            if function.filters.iter().any(|known| known.key == name) {
                query.named.push((name, filter.get("value").cloned().unwrap_or_default()));
            }
        }
        Ok(query)
    }
}

/// How a search group joins the entry before it, if it says, and how its own entries join.
pub(super) fn joins(group: &str) -> Option<(Option<Join>, Join)> {
    match group {
        "search" => Some((None, Join::Or)),
        "search_AND" => Some((Some(Join::And), Join::Or)),
        "search_OR" => Some((Some(Join::Or), Join::And)),
        _ => None,
    }
}

/// Whether any two of these filters or search entries, or of those within them, are joined by OR. `name_key` is the
/// key that names a group among them, and `inner` says how they join unless a group says otherwise.
fn has_or(entries: &[Input<'_>], name_key: &str, inner: Join) -> bool {
    let mut is_first = true;
    for entry in entries {
        let group = joins(&entry.text(name_key).unwrap_or_default());
        if group.is_none() && name_key == "name" {
            continue;
        }
        let join = group.and_then(|(outer, _)| outer).unwrap_or(inner);
        let has_or_within = group.is_some_and(|(_, inner)| has_or(&entry.objects("value"), "field", inner));
        if has_or_within || (join == Join::Or && !is_first) {
            return true;
        }
        is_first = false;
    }
    false
}

impl Reader<'_> {
    /// The server goes on without a word; strict mode does not.
    pub(super) fn ignore(&self, path: String, what: &str, name: &str) -> Result<(), Refusal> {
        if self.strict {
            return Err(Refusal::input(path, format!("Unknown {what} '{name}'")));
        }
        Ok(())
    }

    /// How the custom field that `key` names is searched, if this list can search it.
    pub(super) fn custom_search(&self, key: &str) -> Option<CustomSearch> {
        if !self.function.searches_custom_fields() || !key.starts_with(CUSTOM_FIELD) || key.ends_with('*') {
            return None;
        }
        self.store.custom_field(self.function, key)
    }

    fn sort(&self, input: &Input<'_>, query: &mut Query) -> Result<(), Refusal> {
        let sort = input.text("Sort").unwrap_or_default();
        if self.function.sort_keywords {
            return self.sort_by_keyword(&sort, query);
        }
        let field = sort.strip_prefix('-').unwrap_or(&sort);
        query.descending = sort.starts_with('-');
        let is_custom = self.custom_search(field).is_some_and(|search| search != CustomSearch::Multitext);
        let is_own = match field {
            "product_inventory" if !self.store.tracks_stock() => false,
            _ => self.function.sort.iter().any(|key| key == field),
        };
        // The field's table is joined for an on-demand column, or to a table that the SQL names only later.
        let lacks_table = (is_custom && self.function.searches_custom_fields_simply())
            || self.function.sort_needs.get(field).is_some_and(|needs| !needs.iter().all(|key| self.columns.has(key)));
        if lacks_table {
            return Err(Refusal::error(SQL_ERROR, format!("Unknown column '{field}' in 'ORDER BY'")));
        }
        if is_own || is_custom {
            query.sort = Some(field.to_owned());
        } else if !field.is_empty() {
            self.ignore("Sort".into(), "sort field", field)?;
        }
        Ok(())
    }

    fn sort_by_keyword(&self, keyword: &str, query: &mut Query) -> Result<(), Refusal> {
        let (field, descending) = keyword::meaning(keyword);
        let is_custom = field.as_ref().is_some_and(|field| self.custom_search(field).is_some());
        if is_custom || self.function.sort.iter().any(|known| known == keyword) {
            (query.sort, query.descending) = (field, descending);
        } else if !keyword.is_empty() {
            self.ignore("Sort".into(), "sort", keyword)?;
        }
        Ok(())
    }

    fn requested_columns(&self, filters: &[Input<'_>]) -> Result<Columns, Refusal> {
        let mut columns = Vec::new();
        for filter in filters.iter().filter(|filter| filter.text("name").as_deref() == Some("ondemandcolumns")) {
            for column in filter.get("value").map_or(&[][..], Json::items) {
                let column = column.text();
                if self.has_column(&column) {
                    columns.push(column.into_owned());
                } else {
                    self.ignore(filter.path("value"), "column", &column)?;
                }
            }
            self.expect_list(filter)?;
        }
        let columns = Columns::Named(columns);
        if self.strict {
            self.check_needs(&columns)?;
        }
        Ok(columns)
    }

    /// Refuses a column that the server leaves out unless another is asked for too.
    fn check_needs(&self, columns: &Columns) -> Result<(), Refusal> {
        for (column, needs) in self.function.column_needs.iter().filter(|(column, _)| columns.has(column)) {
            if let Some(missing) = needs.iter().find(|needed| !columns.has(needed)) {
                return Err(Refusal::input("Filter", format!("The column '{column}' needs the column '{missing}'")));
            }
        }
        Ok(())
    }

    fn conditions(&self, filters: &[Input<'_>]) -> Result<Group, Refusal> {
        let mut conditions = Group::default();
        for filter in filters {
            let name = filter.text("name").unwrap_or_default();
            if let Some((outer, inner)) = joins(&name) {
                conditions.add(outer.unwrap_or(Join::And), self.group(filter, inner)?);
            } else if let Some(known) = self.function.filters.iter().find(|known| known.key == name) {
                if self.strict {
                    known.check(&filter.required("value")?)?;
                }
                let value = filter.get("value").unwrap_or(&Json::Null);
                if let Some(condition) = named_filter(&name, value) {
                    conditions.add(Join::And, condition);
                }
            } else if name != "ondemandcolumns" {
                self.ignore(filter.path("name"), "filter", &name)?;
            }
        }
        // With an OR anywhere, the server joins a custom field's table as it does for a negation.
        if self.function.searches_custom_fields_simply()
            && has_or(filters, "name", Join::And)
            && conditions.tests_field_starting(CUSTOM_FIELD)
        {
            return Err(Refusal::error(SQL_ERROR, "Unknown column 'ord.id' in 'ON'"));
        }
        Ok(conditions)
    }

    /// The objects in a list, which in strict mode have only the `known` keys.
    fn entries<'a>(&self, parent: &Input<'a>, key: &str, known: &[&str]) -> Result<Vec<Input<'a>>, Refusal> {
        if self.strict
            && let Some(list) = parent.value(key)
        {
            list.expect_list()?;
            for entry in list.elements() {
                entry.expect_object()?;
                entry.object().expect_only(known)?;
            }
        }
        Ok(parent.objects(key))
    }

    fn expect_list(&self, parent: &Input<'_>) -> Result<(), Refusal> {
        if self.strict && parent.get("value").and_then(Json::as_list).is_none() {
            return Err(Refusal::input(parent.path("value"), "Value must be a list"));
        }
        Ok(())
    }

    fn has_column(&self, column: &str) -> bool {
        if let Some(field) = column.strip_prefix(CUSTOM_FIELD) {
            // Every store has the module `customfields`, even with no field in it.
            let always = matches!(field, "*" | "customfields:*");
            let is_defined = self.store.custom_field(self.function, column).is_some();
            return self.function.custom_fields.is_some() && (always || is_defined);
        }
        let is = |known: &String| match known.strip_suffix('*') {
            Some(start) => column.starts_with(start),
            None => known.eq_ignore_ascii_case(column),
        };
        self.function.columns.iter().any(is)
    }

    pub(super) fn group(&self, parent: &Input<'_>, inner: Join) -> Result<Condition, Refusal> {
        self.expect_list(parent)?;
        let mut group = Group::default();
        for entry in self.entries(parent, "value", &["field", "operator", "value"])? {
            if let Some(clause) = self.clause(&entry, inner)? {
                group.add(clause.join.unwrap_or(inner), clause.condition);
            }
        }
        Ok(Condition::Group(group))
    }
}

/// The condition behind a function's own filter, for those over records that the sandbox keeps.
fn named_filter(name: &str, value: &Json) -> Option<Condition> {
    let (field, value) = match (name, value.text().as_ref()) {
        ("Product_Show", "All") => return None,
        ("Product_Show", "Uncategorized") => ("catcount", 0.into()),
        ("Product_Show", _) | ("Category_Show", "Active") => ("active", 1.into()),
        ("Customer_ID", _) => ("cust_id", value.clone()),
        ("BusinessAccount_ID", _) => ("account_id", value.clone()),
        _ => return None,
    };
    Some(Condition::test(field, Operator::Eq, &value))
}
