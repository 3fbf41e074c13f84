//! Proves that the store honours each name of a list query. It answers an unknown one with success, and ignores it.

mod columns;
mod list;
mod search;
mod sorts;

use miva_codegen::__internal::model::Meta;
use xtask::Result;

pub use self::list::List;
use super::findings::Findings;
use super::store::Store;
use super::verdict::{Doubt, Name, NameKind, Verdict};

pub fn prove_names(list: &List<'_>, store: &mut Store<'_>, findings: &mut Findings) -> Result<()> {
    let Some(query) = &list.function.query else { return Ok(()) };
    let untested = |count: usize| vec![Verdict::Unknown(Doubt::NoRows); count];
    let mut of_search = untested(query.search.len());
    let mut of_sorts = untested(query.sort.len());
    let mut of_columns = untested(query.columns.len());
    if list.total > 0 {
        of_search = search::prove(list, query, store)?;
        of_sorts = sorts::prove(list, query, &of_search, store)?;
        of_columns = columns::prove(list, query, store)?;
    }

    let mut record = |kind, key: &str, meta: &Meta, verdict| {
        let function = list.function.path.key.clone();
        findings.names.push(Name { function, kind, key: key.to_owned(), since: meta.since.clone(), verdict });
    };
    for (field, verdict) in query.search.iter().zip(of_search) {
        record(NameKind::Search, &field.key, &field.meta, verdict);
    }
    for (sort, verdict) in query.sort.iter().zip(of_sorts) {
        record(NameKind::Sort, &sort.key, &sort.meta, verdict);
    }
    for (column, verdict) in query.columns.iter().zip(of_columns) {
        record(NameKind::Column, &column.key, &column.meta, verdict);
    }
    Ok(())
}
