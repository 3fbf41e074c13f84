//! Writes a query as `Filter`, `Sort`, `Offset` and `Count`.
//!
//! A server group's name gives two joints (`JSON_Search_Filter_Clause_LowLevel`):
//!
//! | Group | Joins the entry before it by | Joins its own entries by |
//! |---|---|---|
//! | `search`, at the top | AND | OR |
//! | `search_AND` | AND | OR |
//! | `search_OR` | OR | AND |
//!
//! A few fields force their own joint, so no group here holds more than one bare condition: each member of an `and`
//! is wrapped in a `search_AND`, and each member of an `or` in a `search_OR`. A field that spans several columns
//! becomes one entry for each, so a condition's group must also join its own entries by OR. `a.or(b)` is therefore
//! `search[search_OR[search_AND[a]], search_OR[search_AND[b]]]`.

use super::{Condition, Expr, Joint, ListQuery, Operator, QueryNames};
use crate::request::check::check;
use crate::request::{Invalid, Value, Writer};

#[derive(Clone, Copy)]
struct ServerGroup {
    opening: &'static str,
    inner_joint: Joint,
}

const SEARCH: ServerGroup = ServerGroup { opening: r#"{"name":"search","value":["#, inner_joint: Joint::Or };
const SEARCH_AND: ServerGroup =
    ServerGroup { opening: r#"{"field":"search_AND","operator":"SUBWHERE","value":["#, inner_joint: Joint::Or };
const SEARCH_OR: ServerGroup =
    ServerGroup { opening: r#"{"field":"search_OR","operator":"SUBWHERE","value":["#, inner_joint: Joint::And };

impl ListQuery {
    /// Bindings from before there were tables of `names` have none.
    pub(in crate::request) fn write(&self, names: Option<&QueryNames>, out: &mut Writer) -> Result<(), Invalid> {
        let names = names.unwrap_or(&QueryNames::NONE);
        check(&self.named, &[], &[&["search", "search_AND", "search_OR"]])?;
        let search = self.search.spelled();
        check_fields_for_one_use(&search)?;
        names.check_custom_fields(self, &search)?;
        names.check_exclusions(self, &search)?;
        let columns = names.columns_to_send(self);
        if search != Expr::Always || !self.named.entries().is_empty() || !columns.is_empty() {
            out.key("Filter");
            out.raw("[");
            write_search(out, &search)?;
            for (filter, value) in self.named.entries() {
                write_named(out, filter.key(), |out| out.value_of(filter, value));
            }
            if !columns.is_empty() {
                write_named(out, "ondemandcolumns", |out| out.value(&Value::list(columns, Value::text)));
            }
            out.raw("]");
        }
        if let Some((field, descending)) = &self.sort {
            out.member("Sort", &Value::Text(names.spell_sort(field, *descending)?));
        }
        if let Some(offset) = self.offset {
            let offset = offset.try_into().map_err(|_| Invalid::new("Offset", "is too large"))?;
            out.member("Offset", &Value::Int(offset));
        }
        if let Some(count) = self.count {
            out.member("Count", &Value::Int(count.into()));
        }
        Ok(())
    }
}

fn check_fields_for_one_use(search: &Expr) -> Result<(), Invalid> {
    if matches!(search, Expr::Never(_)) {
        return Ok(());
    }
    let mut used = Vec::new();
    for condition in search.conditions().into_iter().filter(|condition| condition.field.once) {
        let name = condition.field.name();
        if used.contains(&name) {
            return Err(Invalid::new(name, "can be searched only once in a query"));
        }
        used.push(name);
    }
    Ok(())
}

fn write_named(out: &mut Writer, name: &str, write_value: impl FnOnce(&mut Writer)) {
    out.separate();
    out.raw("{\"name\":");
    out.text(name);
    out.key("value");
    write_value(out);
    out.raw("}");
}

fn write_search(out: &mut Writer, search: &Expr) -> Result<(), Invalid> {
    match search {
        Expr::Never(opposites) => {
            opposites.iter().try_for_each(|condition| write_group(out, SEARCH, &condition.clone().into()))
        }
        _ => search.parts_that_must_hold().iter().try_for_each(|part| write_group(out, SEARCH, part)),
    }
}

fn write_group(out: &mut Writer, server_group: ServerGroup, content: &Expr) -> Result<(), Invalid> {
    out.separate();
    out.raw(server_group.opening);
    match content {
        Expr::Invalid(invalid) => return Err((**invalid).clone()),
        Expr::Condition(condition) => match joint_of_columns(condition) {
            joint if joint == server_group.inner_joint => write_condition(out, condition),
            Joint::Or => write_group(out, SEARCH_AND, content)?,
            Joint::And => write_group(out, SEARCH_OR, content)?,
        },
        Expr::Group(group) => {
            let wrapper = if group.joint == Joint::Or { SEARCH_OR } else { SEARCH_AND };
            for member in &group.members {
                write_group(out, wrapper, member)?;
            }
        }
        // `and` and `or` never leave a constant inside a group.
        Expr::Always | Expr::Never(_) => return Err(Invalid::new("Filter", "holds a constant inside a group")),
    }
    out.raw("]}");
    Ok(())
}

/// A field matches if any of its columns does, but it is blank only if all of them are.
fn joint_of_columns(condition: &Condition) -> Joint {
    if condition.field.several_columns && condition.operator == Operator::Null { Joint::And } else { Joint::Or }
}

fn write_condition(out: &mut Writer, condition: &Condition) {
    out.raw("{\"field\":");
    out.text(condition.field.name());
    out.key("operator");
    out.text(condition.operator.as_str());
    if let Some(value) = &condition.value {
        out.key("value");
        out.value_unless_secret(value, condition.field.secret);
    }
    out.raw("}");
}
