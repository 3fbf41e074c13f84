//! One entry of a search: a field, an operator and a value.

use jiff::Timestamp;

use super::condition::{Condition, Group, Join, Operator};
use super::read::{Reader, joins};
use super::{CustomSearch, SQL_ERROR};
use crate::json::Json;
use crate::spec::Search;
use crate::wire::{Input, Refusal};

/// The operators that match a row by what it lacks.
const NEGATIONS: [&str; 5] = ["NE", "NC", "NOTLIKE", "NOT_IN", "NULL"];
/// The fields of several columns for which `JSON_ProductAttributeAndOptionList_Load_Query_Search_Filter` writes a
/// negation itself, as one clause that allows for NULL.
const NEGATED_AS_ONE: [&str; 5] = ["attr_code", "attr_prompt", "opt_code", "opt_prompt", "image"];

/// The fields that the server declares as `NULL_CHAR`, for which alone `DB_Filter_TRUE` and its twin compare text.
const NULLABLE_TEXT: [&str; 5] = ["cancat_code", "parent_category", "business_title", "cust_login", "cust_pw_email"];

/// What an entry adds to its group.
pub(super) struct Clause {
    /// How it joins the entry before it, if not as its group says.
    pub(super) join: Option<Join>,
    pub(super) condition: Condition,
}

struct Entry<'a> {
    input: &'a Input<'a>,
    field: String,
    operator: String,
    value: &'a Json,
}

impl Reader<'_> {
    /// `None` for an entry that the server drops. `inner` is how the entries of its group join.
    pub(super) fn clause(&self, input: &Input<'_>, inner: Join) -> Result<Option<Clause>, Refusal> {
        let entry = Entry {
            input,
            field: input.text("field").unwrap_or_default(),
            operator: input.text("operator").unwrap_or_default(),
            value: input.get("value").unwrap_or(&Json::Null),
        };
        if entry.operator == "SUBWHERE" {
            let Some((join, inner)) = joins(&entry.field) else {
                return self.drop_entry(&entry, "field", "search field");
            };
            return Ok(Some(Clause { join, condition: self.group(input, inner)? }));
        }
        let clause = if let Some(search) = self.function.search.iter().find(|search| search.key == entry.field) {
            self.column_clause(&entry, search, inner)?
        } else if self.function.page_model() == Some("ProductVariant") && self.store.is_variant_choice(&entry.field) {
            self.column_clause(&entry, &Search::default(), inner)?
        } else if let Some(search) = self.custom_search(&entry.field) {
            self.custom_clause(&entry, search)?
        } else {
            return self.drop_entry(&entry, "field", "search field");
        };
        if self.strict && !matches!(entry.operator.as_str(), "TRUE" | "FALSE" | "NULL" | "NA") {
            let given = input.required("value")?;
            if matches!(given.json, Json::Null | Json::List(_) | Json::Object(_)) {
                return Err(given.refuse("Value must be text, a number or a boolean"));
            }
        }
        Ok(clause)
    }

    /// Drops an entry whose `key` the server does not know.
    fn drop_entry(&self, entry: &Entry<'_>, key: &str, what: &str) -> Result<Option<Clause>, Refusal> {
        self.ignore(entry.input.path(key), what, &entry.input.text(key).unwrap_or_default())?;
        Ok(None)
    }

    fn column_clause(&self, entry: &Entry<'_>, search: &Search, inner: Join) -> Result<Option<Clause>, Refusal> {
        let Entry { field, operator, value, .. } = entry;
        // The column's table is joined only for the on-demand column, so without that the SQL is wrong.
        if search.needs.iter().any(|column| !self.columns.has(column)) {
            return Err(Refusal::error(SQL_ERROR, format!("Unknown column '{field}' in 'WHERE'")));
        }
        if field == "product_inventory" {
            return self.stock_clause(entry);
        }
        let condition = match search.operators.as_deref() {
            Some("in") if operator != "IN" && operator != "NOT_IN" => None,
            // These fields never look at the operator, and add no condition for a value that they do not know.
            Some("eq") if !search.lists(value) => return self.drop_entry(entry, "value", "value"),
            Some("eq") if operator == "EQ" || !self.strict => comparison(field, "EQ", value),
            Some("eq") => None,
            // `JSON_Search_Filter_Clause_LowLevel` drops the entry if its time is in any other form.
            _ if search.rfc3339 => match value.text().parse::<Timestamp>() {
                Ok(time) => comparison(field, operator, &time.as_second().into()),
                Err(_) => return self.drop_entry(entry, "value", "RFC 3339 time"),
            },
            _ => comparison(field, operator, value),
        };
        let Some(mut condition) = condition else {
            return self.drop_entry(entry, "operator", "operator");
        };
        let is_one_clause = NEGATIONS.contains(&operator.as_str()) && NEGATED_AS_ONE.contains(&field.as_str());
        if search.several_columns && !is_one_clause {
            condition.spread_over_columns(inner);
        }
        Ok(Some(Clause { join: None, condition }))
    }

    /// As in `JSON_ProductList_Load_Query_Search_Filter`, only tracked products match, and the join is AND in any
    /// group. A store that tracks no stock drops the entry.
    fn stock_clause(&self, entry: &Entry<'_>) -> Result<Option<Clause>, Refusal> {
        if !self.store.tracks_stock() {
            return self.drop_entry(entry, "field", "search field");
        }
        let tracked = |is: bool| Condition::test("product_inventory_active", Operator::Eq, &is.into());
        if entry.operator == "NA" {
            return Ok(Some(Clause { join: None, condition: tracked(false) }));
        }
        let mut both = Group::default();
        both.add(Join::And, tracked(true));
        match comparison(&entry.field, &entry.operator, entry.value) {
            Some(count) => both.add(Join::And, count),
            None => self.ignore(entry.input.path("operator"), "operator", &entry.operator)?,
        }
        Ok(Some(Clause { join: Some(Join::And), condition: Condition::Group(both) }))
    }

    /// Follows `CustomFields_Generic_Query_Search`, whose clause joins by OR in any group.
    fn custom_clause(&self, entry: &Entry<'_>, search: CustomSearch) -> Result<Option<Clause>, Refusal> {
        let Entry { field, operator, value, .. } = entry;
        // A negation joins the field's table to that of orders, which this list's SQL names only later.
        if self.function.searches_custom_fields_simply() && NEGATIONS.contains(&operator.as_str()) {
            return Err(Refusal::error(SQL_ERROR, "Unknown column 'ord.id' in 'ON'"));
        }
        let condition = match (search, operator.as_str()) {
            // The server asks whether any one value contains the text, whatever the operator.
            (CustomSearch::Multitext, operator) if operator == "CO" || !self.strict => comparison(field, "CO", value),
            (CustomSearch::Multitext, _) => None,
            (_, "TRUE") => Some(is_on(field)),
            (_, "FALSE") => Some(is_off(field)),
            (CustomSearch::Queue, _) => None,
            (CustomSearch::Checkbox, "EQ") if value.text() == "0" => Some(is_off(field)),
            (_, "CO" | "NC" | "LIKE" | "NOTLIKE" | "NULL") => comparison(field, operator, value),
            _ => comparison(field, operator, value).map(Condition::in_column_for_length),
        };
        let Some(condition) = condition else {
            return self.drop_entry(entry, "operator", "operator");
        };
        let join = (search != CustomSearch::Queue).then_some(Join::Or);
        Ok(Some(Clause { join, condition }))
    }
}

fn is_on(field: &str) -> Condition {
    let mut both = Group::default();
    both.add(Join::And, Condition::test(field, Operator::Ne, &"".into()));
    both.add(Join::And, Condition::test(field, Operator::Ne, &"0".into()));
    Condition::Group(both)
}

fn is_off(field: &str) -> Condition {
    let mut either = Group::default();
    either.add(Join::Or, Condition::test(field, Operator::Blank, &Json::Null));
    either.add(Join::Or, Condition::test(field, Operator::Eq, &"0".into()));
    Condition::Group(either)
}

fn comparison(field: &str, operator: &str, value: &Json) -> Option<Condition> {
    let test = |operator, value: &Json| Condition::test(field, operator, value);
    let anywhere = || match value {
        Json::Text(text) => Json::from(format!("%{text}%")),
        other => Json::from(format!("%{}%", other.text())),
    };
    let each = |operator, join| {
        let mut group = Group::default();
        let text = value.text();
        for item in text.split(',').map(str::trim).filter(|item| !item.is_empty()) {
            group.add(join, test(operator, &item.into()));
        }
        Condition::Group(group)
    };
    let equals_flag = if NULLABLE_TEXT.contains(&field) { Operator::Eq } else { Operator::EqAsNumber };
    Some(match operator {
        "EQ" => test(Operator::Eq, value),
        "NE" => test(Operator::Ne, value),
        "GT" => test(Operator::Gt, value),
        "GE" => test(Operator::Ge, value),
        "LT" => test(Operator::Lt, value),
        "LE" => test(Operator::Le, value),
        "LIKE" => test(Operator::Like, value),
        "NOTLIKE" => test(Operator::NotLike, value),
        "CO" => test(Operator::Like, &anywhere()),
        "NC" => test(Operator::NotLike, &anywhere()),
        "TRUE" => test(equals_flag, &1.into()),
        "FALSE" => test(equals_flag, &0.into()),
        "NULL" => test(Operator::Blank, value),
        "IN" => each(Operator::Eq, Join::Or),
        "NOT_IN" => each(Operator::Ne, Join::And),
        _ => return None,
    })
}
