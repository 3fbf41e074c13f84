//! A query in the stored form.
//!
//! A filter may nest far deeper than formats do, so it is a flat list of steps. A condition is a step. `{"or": 2}`
//! joins the two results before it, and so does `{"and": 2}`. All the results that are left at the end must hold:
//! `[a, b, {"or": 2}, c]` is `(a OR b) AND c`.

use super::params::{self, UNCHECKED};
use super::{Members, Tree};
use crate::request::query::{Condition, Expr, Joint, ListQuery, Operator, QueryNames, SearchField, Takes};
use crate::request::{Invalid, Params, Shape, Type};

/// What a custom or unchecked search field can be compared with, by the name of the method that says so.
const UNCHECKED_TYPES: [(&str, Type); 3] = [("text", Type::Text), ("number", Type::Decimal), ("flag", Type::Bool)];

pub(super) fn write(query: &ListQuery, names: &QueryNames) -> Result<Tree, Invalid> {
    let mut members = Vec::new();
    if query.search != Expr::Always {
        members.push(("filter", write_filter(&query.search)?));
    }
    if !query.named.entries().is_empty() {
        members.push(("named_filters", params::write(&query.named)));
    }
    if !query.columns.is_empty() {
        let columns = query.columns.iter().map(|column| write_name(column, names.check_column(column)));
        members.push(("columns", Tree::List(columns.collect())));
    }
    if let Some((field, descending)) = &query.sort {
        members.push(("sort", write_name(field, names.check_sort(field))));
        members.push(("descending", Tree::Bool(*descending)));
    }
    if let Some(offset) = query.offset {
        members.push(("offset", i64::try_from(offset).map_or(Tree::Unusable, Tree::Int)));
    }
    if let Some(count) = query.count {
        members.push(("count", Tree::Int(count.into())));
    }
    Ok(Tree::object(members))
}

pub(super) fn read(mut members: Members<'_>, shape: &Shape, names: &QueryNames) -> Result<ListQuery, Invalid> {
    let mut query = ListQuery::default();
    if let Some(steps) = members.take("filter", Tree::as_list)? {
        query.search = read_filter(steps, names)?;
    }
    if let Some(entries) = members.take("named_filters", Tree::as_entries)? {
        query.named = read_named_filters(&entries, shape)?;
    }
    for column in members.take("columns", Tree::as_list)?.unwrap_or_default() {
        query.include(read_name("columns", column, |name| names.check_column(name))?);
    }
    if let Some(sort) = members.take("sort", Ok)? {
        let field = read_name("sort", sort, |name| names.check_sort(name))?;
        let descending = members.take("descending", Tree::as_bool)?.unwrap_or(false);
        query.sort = Some((field, descending));
    }
    if shape.is_paged {
        query.offset = members.take("offset", read_unsigned)?;
        query.count = members.take("count", read_unsigned)?;
    }
    members.finish()?;
    Ok(query)
}

fn read_unsigned<T: TryFrom<i64>>(stored: &Tree) -> Result<T, Invalid> {
    T::try_from(stored.as_int()?).map_err(|_| Invalid::here("is negative or too large"))
}

fn read_named_filters(entries: &[(&str, &Tree)], shape: &Shape) -> Result<Params, Invalid> {
    let mut named = Params::new();
    for (key, stored) in entries {
        let (filter, value) = match stored.only(UNCHECKED) {
            Some(_) => params::read_unchecked(key, stored)?,
            None => params::read_listed("named filter", key, stored, shape.named_filters)?,
        };
        named = params::add_once(named, filter, value)?;
    }
    Ok(named)
}

/// A name that fails its check can only have come from `Unchecked`.
fn write_name(name: &str, check: Result<(), Invalid>) -> Tree {
    match check {
        Ok(()) => Tree::text(name),
        Err(_) => Tree::entry(UNCHECKED, Tree::text(name)),
    }
}

fn read_name(key: &str, stored: &Tree, check: impl Fn(&str) -> Result<(), Invalid>) -> Result<String, Invalid> {
    let unchecked = stored.only(UNCHECKED);
    let name = unchecked.unwrap_or(stored).as_text().map_err(|invalid| invalid.within(key))?;
    if unchecked.is_none() {
        check(name)?;
    }
    Ok(name.to_owned())
}

pub(super) fn write_filter(filter: &Expr) -> Result<Tree, Invalid> {
    let mut steps = Vec::new();
    for part in filter.parts_that_must_hold() {
        write_steps(part, &mut steps)?;
    }
    Ok(Tree::List(steps))
}

fn write_steps(expr: &Expr, steps: &mut Vec<Tree>) -> Result<(), Invalid> {
    match expr {
        Expr::Invalid(invalid) => return Err((**invalid).clone()),
        Expr::Condition(condition) => steps.push(write_condition(condition)),
        Expr::Group(group) => {
            for member in &group.members {
                write_steps(member, steps)?;
            }
            let key = if group.joint == Joint::Or { "or" } else { "and" };
            steps.push(Tree::entry(key, Tree::Int(group.members.len() as i64)));
        }
        // These arise only when a filter is spelled for the server.
        Expr::Always | Expr::Never(_) => steps.push(Tree::Unusable),
    }
    Ok(())
}

fn write_condition(condition: &Condition) -> Tree {
    let field = &condition.field;
    let mut members = vec![("field", Tree::text(field.name()))];
    if field.is_unchecked {
        let is_its_type = |ty: &Type| std::mem::discriminant(ty) == std::mem::discriminant(&field.ty);
        let named = UNCHECKED_TYPES.iter().find(|(_, ty)| is_its_type(ty));
        members.extend(named.map(|(name, _)| (UNCHECKED, Tree::text(*name))));
    }
    members.push(("operator", Tree::text(condition.operator.as_str())));
    members.extend(condition.value.as_ref().map(|value| ("value", params::write_value(value))));
    Tree::object(members)
}

pub(super) fn read_filter(steps: &[Tree], names: &QueryNames) -> Result<Expr, Invalid> {
    let mut results = Vec::new();
    for step in steps {
        let result = match (step.only("and"), step.only("or")) {
            (Some(count), _) => join_last(&mut results, count, Expr::and).map_err(|invalid| invalid.within("and"))?,
            (_, Some(count)) => join_last(&mut results, count, Expr::or).map_err(|invalid| invalid.within("or"))?,
            _ => read_condition(step, names)?.into(),
        };
        results.push(result);
    }
    match results.into_iter().fold(Expr::Always, Expr::and) {
        Expr::Invalid(invalid) => Err(*invalid),
        Expr::Always => Err(Invalid::new("filter", "may not be empty")),
        filter => Ok(filter),
    }
}

fn join_last(results: &mut Vec<Expr>, count: &Tree, join: fn(Expr, Expr) -> Expr) -> Result<Expr, Invalid> {
    let first = results.len().checked_sub(read_unsigned(count)?);
    let joined = first.and_then(|first| results.drain(first..).reduce(join));
    joined.ok_or_else(|| Invalid::here("must join at least one, and at most all, of the results before it"))
}

fn read_condition(step: &Tree, names: &QueryNames) -> Result<Condition, Invalid> {
    let mut members = Members::of(step).map_err(|_| Invalid::new("filter", "must be a list of objects"))?;
    let name = members.require("field", Tree::as_text)?;
    let field = match members.take(UNCHECKED, read_unchecked_type)? {
        Some(ty) => SearchField::unchecked(name.to_owned(), ty),
        None => names.search_field(name)?.clone(),
    };
    let operator = Operator::parse(members.require("operator", Tree::as_text)?)?;
    field.check_operator(operator)?;
    let value = match operator.takes() {
        Takes::Nothing => Ok(None),
        Takes::Value => members.require("value", |value| params::read_value(field.ty, value)).map(Some),
        Takes::List => members.require("value", |list| params::read_list(field.ty, list)).map(Some),
    };
    let value = value.map_err(|invalid| invalid.within(&format!("{name}.")))?;
    members.finish()?;
    Ok(Condition { field, operator, value })
}

fn read_unchecked_type(stored: &Tree) -> Result<Type, Invalid> {
    let name = stored.as_text()?;
    let found = UNCHECKED_TYPES.iter().find(|(known, _)| *known == name);
    found.map(|(_, ty)| *ty).ok_or_else(|| Invalid::here("must be `text`, `number` or `flag`"))
}
