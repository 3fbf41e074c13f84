//! The table in which generated code lists a query's names, and what follows from it.

use std::collections::BTreeMap;

use super::{Condition, Expr, Filter, Joint, ListQuery, Operator, SearchField};
use crate::request::{Invalid, InvalidRequestError, Value};

/// How the wire name of every custom field starts.
pub(super) const CUSTOM_FIELD_PREFIX: &str = "CustomField_Values:";

/// A generated `…Field` type.
#[diagnostic::on_unimplemented(message = "`{Self}` has no table of its names; generate its bindings again")]
pub trait Query {
    const NAMES: &'static QueryNames;
}

/// A generated `…Sort` or `…Column` enum.
pub trait Choices {
    const NAMES: ChoiceNames;
}

/// The wire names of sort fields or of columns.
#[derive(Clone, Copy, Debug)]
pub struct ChoiceNames {
    pub fixed: &'static [&'static str],
    /// The start and the end of names whose middle is the caller's, such as `imagetype:main`.
    pub open: &'static [(&'static str, &'static str)],
}

impl ChoiceNames {
    const NONE: Self = Self { fixed: &[], open: &[] };

    fn contains(&self, name: &str) -> bool {
        self.fixed.contains(&name) || self.open.iter().any(|(start, end)| middle(name, start, end).is_some())
    }

    /// The error for a `name` that is none of them. `kind` is "sort field" or "column".
    pub fn unknown(&self, kind: &str, name: &str) -> InvalidRequestError {
        let open: Vec<_> = self.open.iter().map(|(start, end)| format!("{start}…{end}")).collect();
        let known = self.fixed.iter().copied().chain(open.iter().map(String::as_str));
        InvalidRequestError(Invalid::unknown(kind, name, known))
    }
}

pub fn middle<'a>(name: &'a str, start: &str, end: &str) -> Option<&'a str> {
    name.strip_prefix(start)?.strip_suffix(end)
}

/// The spec's `custom_fields`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CustomFieldUse {
    None,
    Columns,
    SimpleSearch,
    All,
}

/// For each sort field or column that needs columns, their names.
type Needs = &'static [(&'static str, &'static [&'static str])];

#[derive(Debug)]
pub struct QueryNames {
    search_fields: &'static [&'static SearchField],
    pub(super) sorts: ChoiceNames,
    has_sort_keywords: bool,
    pub(super) columns: ChoiceNames,
    sort_needs: Needs,
    column_needs: Needs,
    custom_fields: CustomFieldUse,
    pub(super) custom_fields_need: &'static [&'static str],
    filters_excluding_search: &'static [&'static str],
    filters_excluding_paging: &'static [&'static str],
}

impl QueryNames {
    pub const NONE: Self = Self {
        search_fields: &[],
        sorts: ChoiceNames::NONE,
        has_sort_keywords: false,
        columns: ChoiceNames::NONE,
        sort_needs: &[],
        column_needs: &[],
        custom_fields: CustomFieldUse::None,
        custom_fields_need: &[],
        filters_excluding_search: &[],
        filters_excluding_paging: &[],
    };

    pub const fn search_fields(self, search_fields: &'static [&'static SearchField]) -> Self {
        Self { search_fields, ..self }
    }

    pub const fn sorts<C: Choices>(self) -> Self {
        Self { sorts: C::NAMES, ..self }
    }

    pub const fn sort_keywords(self) -> Self {
        Self { has_sort_keywords: true, ..self }
    }

    pub const fn columns<C: Choices>(self) -> Self {
        Self { columns: C::NAMES, ..self }
    }

    pub const fn sort_needs(self, sort_needs: Needs) -> Self {
        Self { sort_needs, ..self }
    }

    pub const fn column_needs(self, column_needs: Needs) -> Self {
        Self { column_needs, ..self }
    }

    pub const fn custom_fields(self, custom_fields: CustomFieldUse) -> Self {
        Self { custom_fields, ..self }
    }

    pub const fn custom_fields_need(self, custom_fields_need: &'static [&'static str]) -> Self {
        Self { custom_fields_need, ..self }
    }

    pub const fn filters_excluding_search(self, filters_excluding_search: &'static [&'static str]) -> Self {
        Self { filters_excluding_search, ..self }
    }

    pub const fn filters_excluding_paging(self, filters_excluding_paging: &'static [&'static str]) -> Self {
        Self { filters_excluding_paging, ..self }
    }

    pub fn parse_search_field(&self, name: &str) -> Result<&'static SearchField, InvalidRequestError> {
        self.search_field(name).map_err(InvalidRequestError)
    }

    pub(crate) fn search_field(&self, name: &str) -> Result<&'static SearchField, Invalid> {
        let fields = self.search_fields.iter().copied();
        let found = fields.clone().find(|field| field.name() == name);
        found.ok_or_else(|| Invalid::unknown("search field", name, fields.map(SearchField::name)))
    }

    pub(crate) fn check_sort(&self, name: &str) -> Result<(), Invalid> {
        let is_custom = is_custom_field(name) && self.custom_fields == CustomFieldUse::All;
        if is_custom || self.sorts.contains(name) { Ok(()) } else { Err(self.sorts.unknown("sort field", name).0) }
    }

    /// The value of `Sort`. A list with keywords takes any other text for its default order, so that is refused.
    pub(super) fn spell_sort(&self, name: &str, descending: bool) -> Result<String, Invalid> {
        if !self.has_sort_keywords {
            return Ok(format!("{}{name}", if descending { "-" } else { "" }));
        }
        self.check_sort(name)?;
        match (name.strip_prefix(CUSTOM_FIELD_PREFIX), descending) {
            (Some(field), false) => Ok(format!("customfield:{field}")),
            (Some(field), true) => Ok(format!("customfield_desc:{field}")),
            (None, false) => Ok(name.to_owned()),
            (None, true) => Err(Invalid::new(name, "has its own direction and cannot be reversed; pick another sort")),
        }
    }

    pub(super) fn check_exclusions(&self, query: &ListQuery, spelled: &Expr) -> Result<(), Invalid> {
        let first_set = |filters: &[&'static str]| filters.iter().copied().find(|key| query.named.get(key).is_some());
        if let Some(filter) = first_set(self.filters_excluding_search).filter(|_| *spelled != Expr::Always) {
            return Err(Invalid::new(filter, "cannot stand beside a search; drop one of them"));
        }
        let is_paged = query.count.unwrap_or(0) > 0 || query.offset.unwrap_or(0) > 0;
        if let Some(filter) = first_set(self.filters_excluding_paging).filter(|_| is_paged) {
            return Err(Invalid::new(filter, "cannot stand beside `Count` or `Offset`; `send` it without them"));
        }
        Ok(())
    }

    pub(crate) fn check_column(&self, name: &str) -> Result<(), Invalid> {
        let is_custom = is_custom_field(name) && self.custom_fields != CustomFieldUse::None;
        if is_custom || self.columns.contains(name) { Ok(()) } else { Err(self.columns.unknown("column", name).0) }
    }

    /// The columns that the caller included, then those that they, the search fields and the sort need, and then
    /// the [witnesses](super::Witnesses).
    pub(super) fn columns_to_send<'a>(&self, query: &'a ListQuery) -> Vec<&'a str> {
        let mut needed: Vec<&str> = Vec::new();
        for condition in query.search.conditions() {
            needed.extend(condition.field.needs);
            needed.extend(self.needs_of(condition.field.name(), &[]));
        }
        if let Some((sort, _)) = &query.sort {
            needed.extend(self.needs_of(sort, self.sort_needs));
        }
        for column in &query.columns {
            needed.extend(self.needs_of(column, self.column_needs));
        }
        needed.extend(self.custom_fields_relied_on(query).into_iter().filter(|name| !query.brings(name)));
        let mut columns: Vec<&str> = query.columns.iter().map(String::as_str).collect();
        for column in needed {
            if !columns.contains(&column) {
                columns.push(column);
            }
        }
        columns
    }

    /// The custom fields that the query searches or sorts by, in a list that can also bring them.
    pub(super) fn custom_fields_relied_on<'a>(&self, query: &'a ListQuery) -> Vec<&'a str> {
        if !matches!(self.custom_fields, CustomFieldUse::All | CustomFieldUse::SimpleSearch) {
            return Vec::new();
        }
        let searched = query.search.conditions().into_iter().map(|condition| condition.field.name());
        searched.chain(query.sort.iter().map(|(name, _)| name.as_str())).filter(|name| is_custom_field(name)).collect()
    }

    fn needs_of(&self, name: &str, table: Needs) -> &'static [&'static str] {
        if is_custom_field(name) {
            return self.custom_fields_need;
        }
        let is_named = |key: &str| key.strip_suffix('*').map_or(key == name, |start| name.starts_with(start));
        table.iter().find(|(key, _)| is_named(key)).map_or(&[], |(_, needs)| needs)
    }

    /// Some lists join a custom field's table before the table that it refers to. That works only for the inner join
    /// which the server uses if the test cannot pass on a missing value and the filter has no `or`
    /// (`CustomFields_Generic_Search_Is_Conjunctive`). Anything else ends in an SQL error.
    pub(super) fn check_custom_fields(&self, query: &ListQuery, spelled: &Expr) -> Result<(), Invalid> {
        // The store joins a field's table under its first spelling, and drops a search by any other.
        let mut spellings = BTreeMap::new();
        for name in self.custom_fields_relied_on(query) {
            if *spellings.entry(name.to_ascii_lowercase()).or_insert(name) != name {
                return Err(Invalid::new(name, "is also written with other capitals in this query; write it one way"));
            }
        }
        if self.custom_fields != CustomFieldUse::SimpleSearch {
            return Ok(());
        }
        if let Some((sort, _)) = query.sort.as_ref().filter(|(sort, _)| is_custom_field(sort)) {
            return Err(Invalid::new(sort, "is a custom field, by which the store cannot sort this list"));
        }
        let has_or = spelled.parts_that_must_hold().iter().any(is_or);
        let mut conditions = spelled.conditions();
        if matches!(spelled, Expr::Never(_)) {
            // The first use of a field decides its join.
            conditions.truncate(1);
        }
        for condition in conditions.into_iter().filter(|condition| is_custom_field(condition.field.name())) {
            if has_or {
                let problem = "is a custom field, which the store cannot search in this list if the filter has an \
                               `or` anywhere, or a test that needs one to match blanks or commas";
                return Err(Invalid::new(condition.field.name(), problem));
            }
            if !needs_a_value(condition) {
                let problem = "is a custom field, which in this list the store can search only with `is_true`, or \
                               with `eq`, `is_in`, `contains` or `like` and a value that is not blank";
                return Err(Invalid::new(condition.field.name(), problem));
            }
        }
        Ok(())
    }
}

fn is_custom_field(name: &str) -> bool {
    name.starts_with(CUSTOM_FIELD_PREFIX)
}

fn is_or(expr: &Expr) -> bool {
    matches!(expr, Expr::Group(group) if group.joint == Joint::Or)
}

fn needs_a_value(condition: &Condition) -> bool {
    let is_blank = matches!(&condition.value, Some(Value::Text(text)) if text.is_empty());
    match condition.operator {
        Operator::True => true,
        Operator::Eq | Operator::In | Operator::Contains | Operator::Like => !is_blank,
        _ => false,
    }
}

/// What a generated `…Field` type's `condition` does.
pub fn parse_condition<Q>(field: &SearchField, operator: &str, value: &str) -> Result<Filter<Q>, InvalidRequestError> {
    let condition = Condition::parse(field, operator, value).map_err(InvalidRequestError)?;
    Ok(Filter::new(condition.into()))
}
