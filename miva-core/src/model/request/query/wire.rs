//! Writes a query as `Filter`, `Sort`, `Offset` and `Count`.
//!
//! A server group's name gives both how it joins the entry before it and how its own entries join, and a few
//! fields force their own joint. So no group here holds more than one bare condition: each member of an `and`
//! is wrapped in a `search_AND`, each member of an `or` in a `search_OR`, and only that outer joint matters.

use super::{Condition, Expr, ListQuery, Operator};
use crate::model::request::{Invalid, Value, Writer, check};

impl Operator {
    pub(super) fn as_str(self) -> &'static str {
        match self {
            Self::Eq => "EQ",
            Self::Ne => "NE",
            Self::Gt => "GT",
            Self::Ge => "GE",
            Self::Lt => "LT",
            Self::Le => "LE",
            Self::Contains => "CO",
            Self::NotContains => "NC",
            Self::Like => "LIKE",
            Self::NotLike => "NOTLIKE",
            Self::In => "IN",
            Self::NotIn => "NOT_IN",
            Self::True => "TRUE",
            Self::False => "FALSE",
            Self::Null => "NULL",
        }
    }
}

impl ListQuery {
    pub fn write(&self, out: &mut Writer) -> Result<(), Invalid> {
        check(&self.named, &[], &[&["search", "search_AND", "search_OR"]])?;
        if !matches!(self.search, Expr::Always) || !self.named.entries().is_empty() || !self.columns.is_empty() {
            out.key("Filter");
            out.raw("[");
            self.write_filters(out)?;
            out.raw("]");
        }
        if let Some((field, descending)) = &self.sort {
            out.member("Sort", &Value::Text(format!("{}{field}", if *descending { "-" } else { "" })));
        }
        if let Some(offset) = self.offset {
            out.member("Offset", &Value::Int(offset.try_into().map_err(|_| Invalid::new("Offset", "is too large"))?));
        }
        if let Some(count) = self.count {
            out.member("Count", &Value::Int(count.into()));
        }
        Ok(())
    }

    fn write_filters(&self, out: &mut Writer) -> Result<(), Invalid> {
        // The top level joins its entries by AND.
        let mut search = Search { out, used_once: Vec::new() };
        match &self.search {
            Expr::Always => {}
            Expr::Never(conditions) => {
                for condition in conditions {
                    search.top_level(&Condition { once: false, ..condition.clone() }.into())?;
                }
            }
            Expr::Group(group) if !group.any => group.members.iter().try_for_each(|member| search.top_level(member))?,
            other => search.top_level(other)?,
        }
        for (param, value) in self.named.entries() {
            write_named(out, param.key(), value);
        }
        if !self.columns.is_empty() {
            write_named(out, "ondemandcolumns", &Value::list(&self.columns, Value::text));
        }
        Ok(())
    }
}

fn write_named(out: &mut Writer, name: &str, value: &Value) {
    out.separate();
    out.raw("{\"name\":");
    out.text(name);
    out.member("value", value);
    out.raw("}");
}

struct Search<'a> {
    out: &'a mut Writer,
    used_once: Vec<String>,
}

impl Search<'_> {
    fn top_level(&mut self, expr: &Expr) -> Result<(), Invalid> {
        self.group(r#"{"name":"search","value":["#, expr)
    }

    fn group(&mut self, opening: &str, content: &Expr) -> Result<(), Invalid> {
        self.out.separate();
        self.out.raw(opening);
        match content {
            Expr::Invalid(invalid) => return Err((**invalid).clone()),
            Expr::Condition(condition) => self.condition(condition)?,
            Expr::Group(group) => {
                let opening = match group.any {
                    true => r#"{"field":"search_OR","operator":"SUBWHERE","value":["#,
                    false => r#"{"field":"search_AND","operator":"SUBWHERE","value":["#,
                };
                for member in &group.members {
                    self.group(opening, member)?;
                }
            }
            // `and` and `or` never leave a constant inside a group.
            Expr::Always | Expr::Never(_) => return Err(Invalid::new("Filter", "holds a constant inside a group")),
        }
        self.out.raw("]}");
        Ok(())
    }

    fn condition(&mut self, condition: &Condition) -> Result<(), Invalid> {
        if condition.once {
            if self.used_once.iter().any(|used| *used == condition.field) {
                return Err(Invalid::new(condition.field.clone(), "can be searched only once in a query"));
            }
            self.used_once.push(condition.field.to_string());
        }
        self.out.raw("{\"field\":");
        self.out.text(&condition.field);
        self.out.key("operator");
        self.out.text(condition.operator.as_str());
        if let Some(value) = &condition.value {
            self.out.member("value", value);
        }
        self.out.raw("}");
        Ok(())
    }
}
