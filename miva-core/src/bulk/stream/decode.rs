//! Decodes a page's reply in one pass, and singles out its odd rows.

use bytes::Bytes;
use miva_model::function::{Page, Paged};
use miva_model::record::{Fault, Reader, Slot, Tolerance, scalar};
use miva_model::types::json_of_any_depth;
use miva_model::types::node::{member, members};
use serde_json::value::RawValue;

use super::load::Loaded;
use super::options::{OddRows, Options};
use crate::protocol::call::Unfinished;
use crate::protocol::error::{Error, ErrorKind, OddRow, Outcome};
use crate::protocol::reply::charset;

pub(super) struct Decoded<Row> {
    pub page: Page<Row>,
    /// In the order of their indexes.
    pub odd_rows: Vec<OddPlace>,
    /// The JSON of each row, odd or not, if the options ask for it.
    pub texts: Vec<Bytes>,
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
    let mut reader = Reader::new(reply.encoding);
    reader.notes_rows = Some(match (options.odd_rows, call.unfinished) {
        (OddRows::FailThePage, _) => Tolerance::None,
        (OddRows::Report, Unfinished::Accept) => Tolerance::Undecodable,
        (OddRows::Report, Unfinished::Fail) => Tolerance::UndecodableOrUnfinished,
    });
    let mut response = F::Response::blank();
    call.read(&mut reader, &text, &mut response).map_err(with_body)?;

    let mut decoded = Decoded { page: F::into_page(response), odd_rows: Vec::new(), texts: Vec::new() };
    for (index, row) in reader.rows.into_iter().enumerate() {
        if options.keeps_texts {
            decoded.texts.push(charset::share(&reply.body, row.json));
        }
        if let Some(fault) = row.fault {
            let odd = odd_row(row.json, *fault);
            let id = odd.id;
            let error = Error::new(ErrorKind::OddRow(Box::new(odd)), Outcome::Applied).in_call(&call.name, call.info);
            decoded.odd_rows.push(OddPlace { index, id, error: with_body(error) });
        }
    }
    Ok(decoded)
}

fn odd_row(json: &str, Fault { path, problem }: Fault) -> OddRow {
    let id = members(json).and_then(|row| scalar::int(member(&row, "id")?));
    OddRow { id, path, problem, json: json_of_any_depth(serde_json::from_str(json).unwrap_or(RawValue::NULL)) }
}
