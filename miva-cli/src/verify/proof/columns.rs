//! An on-demand column is honoured if a key arrives that the same rows lack without it.

use std::collections::{BTreeMap, BTreeSet};

use miva_codegen::__internal::model::{Choice, Query};
use miva_core::Json;

use super::list::List;
use crate::Result;
use crate::verify::json::Object;
use crate::verify::probe::{Probe, Rows, harmless_columns};
use crate::verify::store::Store;
use crate::verify::verdict::{Doubt, Verdict};

/// A verdict for each column of `query`.
pub fn prove(list: &List<'_>, query: &Query, store: &mut Store<'_>) -> Result<Vec<Verdict>> {
    let harmless = harmless_columns(list.spec, query);
    // Most columns need no other, and so share the one request without them.
    let requests: BTreeSet<_> = harmless.iter().flat_map(|column| [column.needs.clone(), with_needs(column)]).collect();
    let probes: Vec<_> =
        requests.iter().map(|columns| Probe { columns: columns.clone(), ..Probe::default() }).collect();
    let found: BTreeMap<_, _> = requests.into_iter().zip(list.probe(store, &probes)?).collect();

    let judge = |column: &Choice| match (found.get(&column.needs), found.get(&with_needs(column))) {
        (Some(Err(doubt)), Some(_)) | (Some(_), Some(Err(doubt))) => Verdict::Unknown(doubt.clone()),
        (Some(Ok(without)), Some(Ok(with))) if !keys(with).is_subset(&keys(without)) => Verdict::Proven,
        (Some(Ok(_)), Some(Ok(with))) if with.rows.is_empty() => Verdict::Unknown(Doubt::NoRows),
        (Some(Ok(_)), Some(Ok(_))) if column.sparse => Verdict::Unknown(Doubt::NoValue),
        (Some(Ok(_)), Some(Ok(_))) => Verdict::Ignored,
        _ => Verdict::Unknown(Doubt::NotAsked),
    };
    Ok(query.columns.iter().map(judge).collect())
}

fn with_needs(column: &Choice) -> Vec<String> {
    column.needs.iter().chain([&column.key]).cloned().collect()
}

/// The path of every key at any depth, since some columns add to the rows that another brings.
fn keys(found: &Rows) -> BTreeSet<String> {
    let mut paths = BTreeSet::new();
    for row in &found.rows {
        add_keys(row, "", &mut paths);
    }
    paths
}

fn add_keys(object: &Object, parent: &str, paths: &mut BTreeSet<String>) {
    for (key, value) in object {
        let path = format!("{parent}.{key}");
        let items = value.decode::<Vec<Json>>().unwrap_or_else(|_| vec![value.clone()]);
        for inner in items.iter().filter_map(|item| item.decode::<Object>().ok()) {
            add_keys(&inner, &path, paths);
        }
        paths.insert(path);
    }
}
