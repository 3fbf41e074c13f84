//! Turns a call's parameters into a [`Query`], dropping what the server would drop.

use super::condition::{Condition, Group, Join, Operator};
use super::{Columns, Query};
use crate::json::Json;
use crate::spec::Function;
use crate::wire::{Input, Refusal};

const CUSTOM_FIELD: &str = "CustomField_Values:";

struct Reader<'a> {
    function: &'a Function,
    strict: bool,
    defines_field: &'a dyn Fn(&str) -> bool,
}

impl Query {
    /// `defines_field` says whether the store has a custom field that the key given to it names.
    pub(crate) fn read(
        function: &Function,
        input: &Input<'_>,
        strict: bool,
        defines_field: &dyn Fn(&str) -> bool,
    ) -> Result<Self, Refusal> {
        let mut query = Self::default();
        if !function.takes_query() {
            return Ok(query);
        }
        let reader = Reader { function, strict, defines_field };
        let count = |key| Ok(input.int(key)?.unwrap_or(0).try_into().unwrap_or(0));
        query.offset = count("Offset")?;
        query.count = count("Count")?;
        reader.sort(input, &mut query)?;
        reader.filters(input, &mut query)?;
        Ok(query)
    }
}

/// How a search group joins the entry before it, if it says, and how its own entries join.
fn joins(group: &str) -> Option<(Option<Join>, Join)> {
    match group {
        "search" => Some((None, Join::Or)),
        "search_AND" => Some((Some(Join::And), Join::Or)),
        "search_OR" => Some((Some(Join::Or), Join::And)),
        _ => None,
    }
}

impl Reader<'_> {
    /// The server goes on without a word; strict mode does not.
    fn ignore(&self, path: String, what: &str, name: &str) -> Result<(), Refusal> {
        if self.strict {
            return Err(Refusal::input(path, format!("Unknown {what} '{name}'")));
        }
        Ok(())
    }

    fn searches_custom_field(&self, key: &str) -> bool {
        self.function.custom_fields.as_deref() == Some("all")
            && key.starts_with(CUSTOM_FIELD)
            && !key.ends_with('*')
            && (self.defines_field)(key)
    }

    fn sort(&self, input: &Input<'_>, query: &mut Query) -> Result<(), Refusal> {
        let sort = input.text("Sort").unwrap_or_default();
        let field = sort.strip_prefix('-').unwrap_or(&sort);
        query.descending = sort.starts_with('-');
        if self.function.sort.iter().any(|key| key == field) || self.searches_custom_field(field) {
            query.sort = Some(field.to_owned());
        } else if !field.is_empty() {
            self.ignore("Sort".into(), "sort field", field)?;
        }
        Ok(())
    }

    fn filters(&self, input: &Input<'_>, query: &mut Query) -> Result<(), Refusal> {
        let mut columns = Vec::new();
        for filter in self.entries(input, "Filter", &["name", "value"])? {
            let name = filter.text("name").unwrap_or_default();
            if let Some((outer, inner)) = joins(&name) {
                let group = self.group(&filter, inner)?;
                query.conditions.add(outer.unwrap_or(Join::And), group);
            } else if name == "ondemandcolumns" {
                for column in filter.get("value").map_or(&[][..], Json::items) {
                    let column = column.text();
                    if self.has_column(&column) {
                        columns.push(column.into_owned());
                    } else {
                        self.ignore(filter.path("value"), "column", &column)?;
                    }
                }
                self.expect_list(&filter)?;
            } else if let Some(known) = self.function.filters.iter().find(|known| known.key == name) {
                if self.strict {
                    known.check(&filter.required("value")?)?;
                }
                let value = filter.get("value").unwrap_or(&Json::Null);
                if let Some(condition) = named_filter(&name, value) {
                    query.conditions.add(Join::And, condition);
                }
            } else {
                self.ignore(filter.path("name"), "filter", &name)?;
            }
        }
        query.columns = Columns::Named(columns);
        Ok(())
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
            return self.function.custom_fields.is_some() && (always || (self.defines_field)(column));
        }
        let is = |known: &String| match known.strip_suffix('*') {
            Some(start) => column.starts_with(start),
            None => known.eq_ignore_ascii_case(column),
        };
        self.function.columns.iter().any(is)
    }

    fn group(&self, parent: &Input<'_>, inner: Join) -> Result<Condition, Refusal> {
        self.expect_list(parent)?;
        let mut group = Group::default();
        for entry in self.entries(parent, "value", &["field", "operator", "value"])? {
            if let Some((join, condition)) = self.entry(&entry)? {
                group.add(join.unwrap_or(inner), condition);
            }
        }
        Ok(Condition::Group(group))
    }

    /// A search entry's condition, and its join if it does not take that of its group.
    fn entry(&self, entry: &Input<'_>) -> Result<Option<(Option<Join>, Condition)>, Refusal> {
        let field = entry.text("field").unwrap_or_default();
        let operator = entry.text("operator").unwrap_or_default();
        let value = entry.get("value").unwrap_or(&Json::Null);
        let unknown_field = || self.ignore(entry.path("field"), "search field", &field);
        let unknown_operator = || self.ignore(entry.path("operator"), "operator", &operator);

        if operator == "SUBWHERE" {
            let Some((outer, inner)) = joins(&field) else {
                return unknown_field().map(|()| None);
            };
            return Ok(Some((outer, self.group(entry, inner)?)));
        }
        let search = self.function.search.iter().find(|search| search.key == field);
        if search.is_none() && !self.searches_custom_field(&field) {
            return unknown_field().map(|()| None);
        }
        let condition = match search.and_then(|search| search.operators.as_deref()) {
            Some("in") if operator != "IN" && operator != "NOT_IN" => None,
            // These fields never look at the operator, and add no condition for a value that they do not know.
            Some("eq") if search.is_some_and(|search| !search.lists(value)) => {
                return self.ignore(entry.path("value"), "value", &value.text()).map(|()| None);
            }
            Some("eq") if operator == "EQ" || !self.strict => comparison(&field, "EQ", value),
            Some("eq") => None,
            _ if field == "product_inventory" && operator == "NA" => {
                Some(Condition::test("product_inventory_active", Operator::Eq, &0.into()))
            }
            _ => comparison(&field, &operator, value),
        };
        let Some(condition) = condition else {
            return unknown_operator().map(|()| None);
        };
        if self.strict && !matches!(operator.as_str(), "TRUE" | "FALSE" | "NULL" | "NA") {
            let given = entry.required("value")?;
            if matches!(given.json, Json::Null | Json::List(_) | Json::Object(_)) {
                return Err(given.refuse("Value must be text, a number or a boolean"));
            }
        }
        if field == "product_inventory" && operator != "NA" {
            // Only tracked products match, and the join is AND in any group.
            let mut tracked = Group::default();
            tracked.add(Join::And, Condition::test(&field, Operator::NotNull, value));
            tracked.add(Join::And, condition);
            return Ok(Some((Some(Join::And), Condition::Group(tracked))));
        }
        Ok(Some((None, condition)))
    }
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
        "TRUE" => test(Operator::Eq, &1.into()),
        "FALSE" => test(Operator::Eq, &0.into()),
        "NULL" => test(Operator::Blank, value),
        "IN" => each(Operator::Eq, Join::Or),
        "NOT_IN" => each(Operator::Ne, Join::And),
        _ => return None,
    })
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
