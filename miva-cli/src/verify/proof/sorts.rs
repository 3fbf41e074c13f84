//! A sort is honoured if it, and its reverse, give other rows than a made-up name does.
//!
//! Reversing alone proves nothing: for an unknown name, `SQL_Query_OrderBy_Fields` reverses its default order.

use std::cmp::Ordering;

use miva_codegen::__internal::model::{Choice, Field, Paging, Query, Returns};
use miva_core::{Decimal, Json};

use super::list::{Found, List};
use crate::Result;
use crate::verify::json::Object;
use crate::verify::probe::{Probe, harmless_columns};
use crate::verify::refusal::Unchecked;
use crate::verify::store::Store;
use crate::verify::verdict::{Doubt, Verdict};

const MADE_UP_SORT: &str = "no_such_sort";

/// The first rows of a list in each direction.
struct Ends {
    first: Vec<Object>,
    last: Vec<Object>,
}

/// A verdict for each sort of `query`, given those on its search fields.
pub fn prove(list: &List<'_>, query: &Query, of_search: &[Verdict], store: &mut Store<'_>) -> Result<Vec<Verdict>> {
    let is_search_ignored = |sort: &Choice| {
        query.search.iter().zip(of_search).any(|(field, verdict)| field.key == sort.key && *verdict == Verdict::Ignored)
    };
    // A name that the rows do not show is wrong unless something vouches for it.
    let is_unfounded = |sort: &Choice| {
        let is_searchable = query.search.iter().any(|field| field.key == sort.key) && !is_search_ignored(sort);
        !is_searchable && field_of(list, sort).is_none()
    };
    if query.sort.is_empty() || list.total < 2 {
        return Ok(vec![Verdict::Unknown(Doubt::OneValue); query.sort.len()]);
    }

    if query.sort_keywords {
        return prove_keywords(list, query, store);
    }

    let columns = columns(list, query);
    let names = std::iter::once(MADE_UP_SORT).chain(query.sort.iter().map(|sort| sort.key.as_str()));
    let sorts = names.flat_map(|name| [name.to_owned(), format!("-{name}")]);
    let probes: Vec<_> =
        sorts.map(|sort| Probe { sort: Some(sort), columns: columns.clone(), ..Probe::default() }).collect();
    let mut found = list.probe(store, &probes)?.into_iter();
    let fallback = next_ends(&mut found);

    let judge = |sort: &Choice| match (next_ends(&mut found), &fallback) {
        (Err(doubt), _) => Verdict::Unknown(doubt),
        // A store that refuses an unknown name knows each one that it takes.
        (Ok(_), Err(Doubt::NoAnswer(Unchecked::Refused(_)))) => Verdict::Proven,
        (Ok(_), Err(doubt)) => Verdict::Unknown(doubt.clone()),
        (Ok(ends), Ok(fallback)) if identities(list, &ends) != identities(list, fallback) => Verdict::Proven,
        (Ok(_), Ok(_)) if sort.computed => Verdict::Unknown(Doubt::DefaultOrder),
        (Ok(_), Ok(_)) if is_unfounded(sort) => Verdict::Ignored,
        (Ok(ends), Ok(_)) => by_values(&ends, &sort.key),
    };
    Ok(query.sort.iter().map(judge).collect())
}

/// A keyword has no reverse, and need not be a field's name. So rows in the default order prove nothing against it.
fn prove_keywords(list: &List<'_>, query: &Query, store: &mut Store<'_>) -> Result<Vec<Verdict>> {
    let names = std::iter::once(MADE_UP_SORT).chain(query.sort.iter().map(|sort| sort.key.as_str()));
    let columns = columns(list, query);
    let probe = |name: &str| Probe { sort: Some(name.to_owned()), columns: columns.clone(), ..Probe::default() };
    // A row also holds its place in the order.
    let ids = |rows: Vec<Object>| Vec::from_iter(rows.into_iter().map(|mut row| row.remove("id").ok_or(row)));
    let mut orders =
        list.probe(store, &Vec::from_iter(names.map(probe)))?.into_iter().map(|found| Ok(ids(found?.rows)));
    let fallback = orders.next().unwrap_or(Err(Doubt::NoRows));
    let judge = |order| match (order, &fallback) {
        (Err(doubt), _) => Verdict::Unknown(doubt),
        (Ok(_), Err(Doubt::NoAnswer(Unchecked::Refused(_)))) => Verdict::Proven,
        (Ok(_), Err(doubt)) => Verdict::Unknown(doubt.clone()),
        (Ok(order), Ok(fallback)) if order != *fallback => Verdict::Proven,
        (Ok(_), Ok(_)) => Verdict::Unknown(Doubt::DefaultOrder),
    };
    Ok(orders.map(judge).collect())
}

fn next_ends(found: &mut impl Iterator<Item = Found>) -> std::result::Result<Ends, Doubt> {
    let first = found.next().unwrap_or(Err(Doubt::NoRows));
    let last = found.next().unwrap_or(Err(Doubt::NoRows));
    Ok(Ends { first: first?.rows, last: last?.rows })
}

fn field_of<'a>(list: &List<'a>, sort: &Choice) -> Option<&'a Field> {
    let Returns::Page(row, _) = &list.function.returns else { return None };
    list.spec.field(row, &sort.key)
}

/// Those that any sort needs, or that show its values. All probes share them, so that their rows compare.
fn columns(list: &List<'_>, query: &Query) -> Vec<String> {
    let is_used = |column: &&Choice| {
        let shows = |sort| field_of(list, sort).is_some_and(|field| field.column.as_ref() == Some(&column.key));
        query.sort.iter().any(|sort| sort.needs.contains(&column.key) || shows(sort))
    };
    let used = harmless_columns(list.spec, query).into_iter().filter(is_used);
    let mut keys: Vec<_> = used.flat_map(|column| column.needs.iter().chain([&column.key])).cloned().collect();
    keys.sort();
    keys.dedup();
    keys
}

/// What tells the rows apart: the id where it is their own, so that a row that changes meanwhile stays the same row.
fn identities(list: &List<'_>, ends: &Ends) -> Vec<Object> {
    let has_own_id = matches!(list.function.returns, Returns::Page(_, Paging::Id));
    let identity = |row: &Object| row.clone().into_iter().filter(|(key, _)| !has_own_id || key == "id").collect();
    ends.first.iter().chain(&ends.last).map(identity).collect()
}

/// For rows that came in the store's default order: that is wrong if their values are out of order.
fn by_values(ends: &Ends, key: &str) -> Verdict {
    let rows = || ends.first.iter().chain(&ends.last);
    let is_beyond = |end: Option<&Object>, side: Ordering| {
        rows().any(|row| end.and_then(|end| compare(row.get(key)?, end.get(key)?)) == Some(side))
    };
    if is_beyond(ends.first.first(), Ordering::Less) || is_beyond(ends.last.first(), Ordering::Greater) {
        return Verdict::Ignored;
    }
    let values: Vec<_> = rows().map(|row| row.get(key)).collect();
    let has_one_value = values.windows(2).all(|pair| pair[0] == pair[1]);
    Verdict::Unknown(if has_one_value { Doubt::OneValue } else { Doubt::DefaultOrder })
}

/// `None` where the order hangs on the database's collation.
fn compare(one: &Json, other: &Json) -> Option<Ordering> {
    let number = |value: &Json| Decimal::from_str_exact(value.as_json()).ok();
    if let Some((one, other)) = number(one).zip(number(other)) {
        return Some(one.cmp(&other));
    }
    if let (Ok(one), Ok(other)) = (one.decode::<bool>(), other.decode::<bool>()) {
        return Some(one.cmp(&other));
    }
    let one = one.decode::<String>().ok()?.to_ascii_lowercase();
    let other = other.decode::<String>().ok()?.to_ascii_lowercase();
    match one.chars().zip(other.chars()).find(|(left, right)| left != right) {
        Some((left, right)) if left.is_ascii_alphanumeric() && right.is_ascii_alphanumeric() => Some(left.cmp(&right)),
        Some(_) => None,
        None => Some(one.len().cmp(&other.len())),
    }
}
