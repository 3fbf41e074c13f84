//! A list pages as the spec says if the step that a stream would take after its first row leads to its second.

use miva_codegen::__internal::model::Paging;
use serde_json::json;

use super::list::{Found, List, ROWS};
use crate::Result;
use crate::verify::json::{Object, whole_number};
use crate::verify::probe::Probe;
use crate::verify::store::Store;
use crate::verify::verdict::{Doubt, Verdict};

pub fn prove(list: &List<'_>, method: Paging, store: &mut Store<'_>) -> Result<Verdict> {
    if list.total < 2 {
        return Ok(Verdict::Unknown(if list.total == 0 { Doubt::NoRows } else { Doubt::TooFewRows }));
    }
    let is_by_id = method == Paging::Id;
    let start = Probe { sort: is_by_id.then(|| "id".to_owned()), ..Probe::default() };
    let mut ask =
        |probe: Probe| -> Result<Found> { Ok(list.probe(store, &[probe])?.pop().unwrap_or(Err(Doubt::NoRows))) };
    let page = match ask(start.clone())? {
        Ok(page) => page.rows,
        Err(doubt) => return Ok(Verdict::Unknown(doubt)),
    };
    let id = |row: &Object| row.get("id").and_then(whole_number);
    let (first, step) = match &page[..] {
        _ if page.len() > ROWS => return Ok(Verdict::Ignored),
        [first, second] if is_by_id && (id(first).is_none() || id(first) >= id(second)) => return Ok(Verdict::Ignored),
        [first, _] if is_by_id => {
            (first, Probe { search: vec![json!({ "field": "id", "operator": "GT", "value": id(first) })], ..start })
        }
        [first, second] if first != second => (first, Probe { offset: 1, ..start }),
        _ => return Ok(Verdict::Unknown(Doubt::OneValue)),
    };
    let has_moved_on = |row: &Object| if is_by_id { id(row) > id(first) } else { row != first };
    Ok(match ask(step)? {
        Ok(next) if next.rows.first().is_some_and(has_moved_on) => Verdict::Proven,
        Ok(_) => Verdict::Ignored,
        Err(doubt) => Verdict::Unknown(doubt),
    })
}
