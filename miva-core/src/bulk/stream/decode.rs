//! Decodes a page's reply: in one go, or if that fails, row by row to single out the odd ones.

use bytes::Bytes;

use super::load::Loaded;
use super::options::OddRows;
use super::raw_page::{RawPage, RawRow};
use crate::protocol::error::{Error, ErrorKind, OddRow, Outcome};
use crate::protocol::reply::charset;
use miva_model::function::{Page, Paged};
use miva_model::record::Slot;

/// Where the reader places the only row of a page.
const PATH_OF_A_LONE_ROW: &str = "data.data[0]";

pub(super) struct Decoded<Row> {
    pub total: Option<i64>,
    pub start: Option<i64>,
    pub rows: Vec<Row>,
    /// In the order of their indexes.
    pub odd_rows: Vec<OddPlace>,
}

pub(super) struct OddPlace {
    /// Among all rows of the page, odd or not.
    pub index: usize,
    pub id: Option<i64>,
    pub error: Error,
}

pub(super) fn decode<F: Paged>(loaded: &Loaded, odd_rows: OddRows) -> Result<Decoded<F::Row>, Error> {
    match decode_body::<F>(loaded, loaded.reply.body.clone()) {
        Ok(Page { total, start, rows }) => Ok(Decoded { total, start, rows, odd_rows: Vec::new() }),
        Err(error) if odd_rows == OddRows::Report => decode_row_by_row::<F>(loaded).ok_or(error),
        Err(error) => Err(error),
    }
}

fn decode_body<F: Paged>(loaded: &Loaded, body: Bytes) -> Result<Page<F::Row>, Error> {
    let mut response = F::Response::blank();
    loaded.call.conclude(body, loaded.reply.encoding, &mut response)?;
    Ok(F::into_page(response))
}

/// Decodes each row as a page of its own. `None` if the fault does not lie within rows.
fn decode_row_by_row<F: Paged>(loaded: &Loaded) -> Option<Decoded<F::Row>> {
    let text = charset::to_text(&loaded.reply.body);
    let raw = RawPage::split(&text)?;
    let Page { total, start, rows } = decode_body::<F>(loaded, raw.with_only("").into()).ok()?;
    let mut decoded = Decoded { total, start, rows, odd_rows: Vec::new() };
    for (index, row) in raw.rows.iter().enumerate() {
        match decode_body::<F>(loaded, raw.with_only(row.text()).into()) {
            Ok(page) => decoded.rows.extend(page.rows),
            Err(error) => {
                let odd = describe(row, &error)?;
                let id = odd.id;
                let error = Error::new(ErrorKind::OddRow(Box::new(odd)), Outcome::Applied)
                    .in_call(&loaded.call.name, loaded.call.info)
                    .with_body(loaded.reply.body.clone(), loaded.reply.encoding);
                decoded.odd_rows.push(OddPlace { index, id, error });
            }
        }
    }
    Some(decoded)
}

fn describe(row: &RawRow<'_>, error: &Error) -> Option<OddRow> {
    let (path, problem) = match error.kind() {
        ErrorKind::Decode { path, problem } => {
            let within_row = path.strip_prefix(PATH_OF_A_LONE_ROW).unwrap_or(path);
            (within_row.trim_start_matches('.'), problem)
        }
        // Such as an order whose payment the store could not decrypt.
        ErrorKind::Unfinished { reason } => ("", reason),
        _ => return None,
    };
    Some(OddRow { id: row.id(), path: path.to_owned(), problem: problem.clone(), json: row.to_json() })
}
