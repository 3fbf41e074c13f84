//! Decodes a page's reply in one pass, and singles out its odd rows.

use miva_model::function::{Page, Paged};
use miva_model::record::{Fault, Reader, Slot, Tolerance, scalar};
use miva_model::types::json_of_any_depth;
use miva_model::types::node::{member, members};
use serde_json::value::RawValue;

use super::load::Loaded;
use super::notes::{NoteTaker, RowNote};
use super::options::{OddRows, Options};
use crate::protocol::call::Unfinished;
use crate::protocol::error::{Error, ErrorKind, OddRow, Outcome};

pub(super) struct Decoded<Row> {
    pub page: Page<Row>,
    /// In the order of their indexes.
    pub odd_rows: Vec<OddPlace>,
    /// One for each row, odd or not, if the options ask for them.
    pub notes: Vec<RowNote>,
}

pub(super) struct OddPlace {
    /// Among all rows of the page, odd or not.
    pub index: usize,
    pub id: Option<i64>,
    pub error: Error,
}

pub(super) fn decode<F: Paged>(loaded: &Loaded, options: Options) -> Result<Decoded<F::Row>, Error> {
    let Loaded { call, reply, .. } = loaded;
    let with_body = |error: Error| error.with_body(reply.body.clone(), reply.encoding);
    let text = call.text_of(&reply.body).map_err(with_body)?;
    let mut note_taker = options.notes.map(NoteTaker::new);
    let mut reader = Reader::new(reply.encoding);
    reader.row_observer = note_taker.as_mut().map(|taker| taker as _);
    reader.notes_rows = Some(match (options.odd_rows, call.unfinished) {
        (OddRows::FailThePage, _) => Tolerance::None,
        (OddRows::Report, Unfinished::Accept) => Tolerance::Undecodable,
        (OddRows::Report, Unfinished::Fail) => Tolerance::UndecodableOrUnfinished,
    });
    let mut response = F::Response::blank();
    call.read(&mut reader, &text, &mut response).map_err(with_body)?;

    let mut odd_rows = Vec::new();
    for (index, row) in reader.rows.into_iter().enumerate() {
        if let Some(fault) = row.fault {
            let odd = odd_row(row.json, *fault);
            let id = odd.id;
            let error = Error::new(ErrorKind::OddRow(Box::new(odd)), Outcome::Applied).in_call(&call.name, call.info);
            odd_rows.push(OddPlace { index, id, error: with_body(error) });
        }
    }
    Ok(Decoded {
        page: F::into_page(response),
        odd_rows,
        notes: note_taker.map(|taker| taker.notes).unwrap_or_default(),
    })
}

fn odd_row(json: &str, Fault { path, problem }: Fault) -> OddRow {
    let id = members(json).and_then(|row| scalar::int(member(&row, "id")?));
    OddRow { id, path, problem, json: json_of_any_depth(serde_json::from_str(json).unwrap_or(RawValue::NULL)) }
}
