//! Proves that the store honours each name of a list query. It answers an unknown one with success, and ignores it.

mod columns;
mod filters;
mod list;
mod paging;
mod search;
mod sorts;

use miva_codegen::__internal::model::{Meta, Paging, Query, Returns};

pub use self::list::List;
pub use self::search::check_types as check_search_types;
use super::findings::Findings;
use super::store::Store;
use super::verdict::{Doubt, Name, NameKind, Verdict};
use crate::Result;

pub fn prove_names(list: &List<'_>, store: &mut Store<'_>, findings: &mut Findings) -> Result<()> {
    let mut record = |kind, key: &str, meta: &Meta, verdict| {
        let function = list.function.path.key.clone();
        findings.names.push(Name { function, kind, key: key.to_owned(), since: meta.since.clone(), verdict });
    };
    if let Some(query) = &list.function.query {
        prove_query(list, query, store, &mut record)?;
    }
    if let Returns::Page(_, method @ (Paging::Id | Paging::Offset)) = list.function.returns {
        record(NameKind::Paging, method.as_str(), &Meta::default(), paging::prove(list, method, store)?);
    }
    Ok(())
}

fn prove_query(
    list: &List<'_>,
    query: &Query,
    store: &mut Store<'_>,
    record: &mut impl FnMut(NameKind, &str, &Meta, Verdict),
) -> Result<()> {
    let untested = |count: usize| vec![Verdict::Unknown(Doubt::NoRows); count];
    let mut of_search = untested(query.search.len());
    let mut of_sorts = untested(query.sort.len());
    let mut of_columns = untested(query.columns.len());
    let mut of_filters = untested(query.filters.list.len());
    if list.total > 0 {
        of_search = search::prove(list, query, store)?;
        of_sorts = sorts::prove(list, query, &of_search, store)?;
        of_columns = columns::prove(list, query, store)?;
        of_filters =
            query.filters.list.iter().map(|filter| filters::prove(list, filter, store)).collect::<Result<_>>()?;
    }

    for (field, verdict) in query.search.iter().zip(of_search) {
        record(NameKind::Search, &field.key, &field.meta, verdict);
    }
    for (sort, verdict) in query.sort.iter().zip(of_sorts) {
        record(NameKind::Sort, &sort.key, &sort.meta, verdict);
    }
    for (column, verdict) in query.columns.iter().zip(of_columns) {
        record(NameKind::Column, &column.key, &column.meta, verdict);
    }
    for (filter, verdict) in query.filters.list.iter().zip(of_filters) {
        record(NameKind::NamedFilter, &filter.key, &filter.meta, verdict);
    }
    Ok(())
}
