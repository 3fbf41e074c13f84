//! A search field is honoured if a condition that no row can meet finds none.

use miva_codegen::__internal::model::{Function, Operators, Query, Scalar, SearchField, Type};
use miva_core::{Decimal, Json, Timestamp};
use serde_json::{Value, json};

use super::list::List;
use crate::Result;
use crate::verify::findings::{Findings, Problem, Table};
use crate::verify::json::{Object, Presence, read};
use crate::verify::probe::Probe;
use crate::verify::store::Store;
use crate::verify::verdict::Verdict;

/// No id, count, price, code or name. It fits a 32-bit column, and is not 0 if SQL reads text as a number.
const NO_VALUE: i64 = -1_987_654_321;
/// One second in 1971, long before any store.
const NO_TIME: i64 = 34_401_906;
const NO_TIME_AS_TEXT: &str = "1971-02-03T04:05:06Z";

/// A verdict for each search field of `query`.
pub fn prove(list: &List<'_>, query: &Query, store: &mut Store<'_>) -> Result<Vec<Verdict>> {
    let probes: Vec<_> = query.search.iter().map(|field| probe(field, impossible(field))).collect();
    let mut verdicts = Vec::new();
    for (field, found) in query.search.iter().zip(list.probe(store, &probes)?) {
        verdicts.push(match found {
            Ok(found) if found.total == 0 => Verdict::Proven,
            _ if matches!(field.ty, Type::Enum(_)) => by_listed_values(list, field, store)?,
            Ok(_) => Verdict::Ignored,
            Err(doubt) => Verdict::Unknown(doubt),
        });
    }
    Ok(verdicts)
}

/// Text can stand for anything, so this shows only a type that is too narrow.
pub fn check_types(function: &Function, rows: &[Object], findings: &mut Findings) {
    for field in function.query.iter().flat_map(|query| &query.search) {
        let fits = |value: &Json| match field.ty.scalar() {
            _ if value.as_json().starts_with(['{', '[']) => true,
            Some(Scalar::Int) => read::<i64>(value, Presence::Optional).is_ok(),
            Some(Scalar::Bool) => read::<bool>(value, Presence::Optional).is_ok(),
            Some(Scalar::Timestamp) => read::<Timestamp>(value, Presence::Optional).is_ok(),
            Some(scalar) if scalar.is_decimal() => read::<Decimal>(value, Presence::Optional).is_ok(),
            _ => true,
        };
        if !rows.iter().filter_map(|row| row.get(&field.key)).all(fits) {
            let problem = Problem::SearchType { key: field.key.clone(), expected: field.ty.to_string() };
            findings.problem(function, &Table::Reply(function.path.clone()), problem);
        }
    }
}

fn probe(field: &SearchField, search: Vec<Value>) -> Probe {
    Probe { search, columns: field.needs.clone(), ..Probe::default() }
}

fn impossible(field: &SearchField) -> Vec<Value> {
    let value = match field.ty.scalar() {
        Some(Scalar::Bool) => {
            return ["TRUE", "FALSE"].map(|operator| json!({ "field": field.key, "operator": operator })).into();
        }
        Some(Scalar::Timestamp) if field.rfc3339 => NO_TIME_AS_TEXT.to_owned(),
        Some(Scalar::Timestamp) => NO_TIME.to_string(),
        _ => NO_VALUE.to_string(),
    };
    vec![equals(field, &value)]
}

fn equals(field: &SearchField, value: &str) -> Value {
    let operator = if field.operators == Operators::In { "IN" } else { "EQ" };
    json!({ "field": field.key, "operator": operator, "value": value })
}

/// A handler that knows only some values drops or refuses any other, as that of an order's `payment` does. Such a field is
/// honoured if one of its values leaves a row out.
fn by_listed_values(list: &List<'_>, field: &SearchField, store: &mut Store<'_>) -> Result<Verdict> {
    let listed = field.ty.path().and_then(|path| list.spec.home(path).enums.get(&path.key));
    let values = listed.into_iter().flat_map(|listed| &listed.values);
    let probes: Vec<_> = values.map(|value| probe(field, vec![equals(field, &value.wire)])).collect();
    let mut verdict = Verdict::Ignored;
    for found in list.probe(store, &probes)? {
        match found {
            Ok(found) if found.total < list.total => return Ok(Verdict::Proven),
            Ok(_) => {}
            Err(doubt) => verdict = Verdict::Unknown(doubt),
        }
    }
    Ok(verdict)
}
