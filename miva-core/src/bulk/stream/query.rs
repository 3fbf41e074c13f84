//! Turns a user's query into the call for each of its pages.
//!
//! Every row gets a *key* that rises along the stream: its id, its negated id, or its place in the list. A page
//! loaded after key `k` holds every row from `k` up to its own last key, or up to the end.

use std::sync::{Arc, Mutex};

use miva_model::function::{Info, Paged, Paging};
use miva_model::request::query::{Condition, Expr, ListQuery, Operator};
use miva_model::request::{Params, Value};

use super::position::PagedBy;
use crate::client::Client;
use crate::protocol::call::Call;
use crate::protocol::error::{Error, ErrorKind, Outcome};
use crate::protocol::session::Session;

const DEFAULT_PAGE_SIZE: u32 = 250;
/// Larger, since most stores count each of a guest's pages as a visit.
const STOREFRONT_PAGE_SIZE: u32 = 1000;

/// Wide enough to negate any id.
pub(crate) type RowKey = i128;

#[derive(Clone)]
pub(crate) struct PagedQuery {
    pub client: Client,
    pub name: String,
    pub info: &'static Info,
    pub params: Params,
    pub(super) paged_by: PagedBy,
    /// `None` for a function that cannot page, and is asked once for everything.
    pub(super) page_size: Option<u32>,
    /// The query's own `offset`, which applies only at the start.
    skip: u64,
    /// The session that the last page issued. A store that has kept it counts the next page as the same visit.
    pub(super) guest_session: Arc<Mutex<Option<Session>>>,
}

impl PagedQuery {
    pub fn of<F: Paged>(client: Client, query: &F) -> Self {
        Self { name: query.name().to_owned(), ..Self::with_info::<F>(client, query.params().clone(), query.info()) }
    }

    pub fn new<F: Paged>(client: Client, params: Params) -> Self {
        Self::with_info::<F>(client, params, F::INFO)
    }

    fn with_info<F: Paged>(client: Client, params: Params, info: &'static Info) -> Self {
        let own = params.query.as_deref().cloned().unwrap_or_default();
        let paged_by = match (F::PAGING, &own.sort) {
            (Paging::Id(_), None) => PagedBy::Id,
            (Paging::Id(_), Some((field, false))) if field == "id" => PagedBy::Id,
            (Paging::Id(_), Some((field, true))) if field == "id" => PagedBy::IdDescending,
            _ => PagedBy::Offset,
        };
        let by_default = if info.storefront { STOREFRONT_PAGE_SIZE } else { DEFAULT_PAGE_SIZE };
        let page_size = match F::PAGING {
            Paging::None => None,
            Paging::Id(_) | Paging::Offset => Some(own.count.filter(|count| *count > 0).unwrap_or(by_default)),
        };
        let skip = own.offset.unwrap_or(0);
        Self {
            client,
            name: info.name.to_owned(),
            info,
            params,
            paged_by,
            page_size,
            skip,
            guest_session: Arc::default(),
        }
    }

    /// The same query, of the rows that also match `filter`.
    pub fn narrowed(&self, filter: Expr) -> Self {
        Self { params: self.params.clone().and(filter), ..self.clone() }
    }

    /// Fails unless this reads, without side effects, every row that matches in the order of rising ids.
    pub fn check_reads_all_by_id(&self) -> Result<(), Error> {
        if !self.info.is_read {
            Err(self.invalid("Function", "has side effects, so its rows cannot be read again and again"))
        } else if self.info.storefront {
            Err(self.invalid("Function", "is a storefront list, which the store caches, so changes would be missed"))
        } else if self.paged_by != PagedBy::Id {
            Err(self.invalid("Sort", "must be by rising `id` here, in a list that can page by it"))
        } else if self.skip > 0 {
            Err(self.invalid("Offset", "would skip rows that have changed"))
        } else {
            Ok(())
        }
    }

    /// The call for the page that follows key `after`, or for the first page.
    pub fn call(&self, after: Option<RowKey>) -> Result<Call, Error> {
        if self.paged_by == PagedBy::Offset && self.page_size.is_some() && !self.info.is_read {
            let problem = "must be `id` here: loading rows may remove them, so paging by offset would skip some";
            return Err(self.invalid("Sort", problem));
        }
        Call::new(&self.client.terms, &self.name, self.info, &self.params_after(after))
    }

    /// The `Offset` of the page that follows key `after`.
    pub(super) fn offset(&self, after: Option<RowKey>) -> u64 {
        match after {
            _ if self.page_size.is_none() => 0,
            None => self.skip,
            Some(key) if self.paged_by == PagedBy::Offset => self.paged_by.number_of(key).unsigned_abs(),
            Some(_) => 0,
        }
    }

    /// For a query that pages by id, the rows after `after` from the far end. Its keys are this query's, negated.
    pub(super) fn backwards(&self, after: Option<RowKey>) -> Self {
        /// With one row alone, a sort that the store ignored would not show.
        const ROWS: u32 = 2;
        let paged_by = if self.paged_by == PagedBy::Id { PagedBy::IdDescending } else { PagedBy::Id };
        Self { params: self.params_after(after), paged_by, page_size: Some(ROWS), skip: 0, ..self.clone() }
    }

    /// The store ran each request, but its pages do not add up.
    pub fn paging_error(&self, problem: &str) -> Error {
        self.failed(Error::protocol(problem).with_outcome(Outcome::Applied))
    }

    /// Names this query's function in the error.
    pub fn failed(&self, error: Error) -> Error {
        error.in_call(&self.name, self.info)
    }

    fn invalid(&self, field: &str, problem: &str) -> Error {
        let kind = ErrorKind::InvalidRequest { field: field.to_owned(), problem: problem.to_owned() };
        self.failed(Error::new(kind, Outcome::NotSent))
    }

    fn params_after(&self, after: Option<RowKey>) -> Params {
        let mut params = self.params.clone();
        if let Some(key) = after.filter(|_| self.paged_by != PagedBy::Offset) {
            let operator = if self.paged_by == PagedBy::Id { Operator::Gt } else { Operator::Lt };
            params = params.and(Condition::plain("id", operator, Value::Int(self.paged_by.number_of(key))).into());
        }
        params.edit_query(|query: &mut ListQuery| {
            query.count = self.page_size;
            query.offset = Some(self.offset(after)).filter(|offset| *offset > 0);
            if self.paged_by != PagedBy::Offset {
                query.sort = Some(("id".to_owned(), self.paged_by == PagedBy::IdDescending));
            }
        })
    }
}

impl PagedBy {
    /// The key of the row with this id, or at this place.
    pub(super) fn key_of(self, number: i64) -> RowKey {
        if self == Self::IdDescending { -RowKey::from(number) } else { number.into() }
    }

    /// The id or the place of the row with this key. A guessed key may lie beyond every id.
    pub(super) fn number_of(self, key: RowKey) -> i64 {
        let number = if self == Self::IdDescending { -key } else { key };
        number.clamp(i64::MIN.into(), i64::MAX.into()) as i64
    }
}
