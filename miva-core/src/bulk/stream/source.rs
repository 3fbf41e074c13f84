//! Fetches one page, and checks that the store honoured the request for it.
//!
//! Every row gets a key that rises along the stream: its id, its negated id, or its place in the list. A page
//! fetched after key `k` holds every row from `k` up to its own last key, or up to the end.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::position::Order;
use crate::client::Client;
use crate::model::function::{Page, Paged, Paging};
use crate::model::record::Slot;
use crate::model::request::query::{Condition, ListQuery, Operator};
use crate::model::request::{Params, Value};
use crate::protocol::call::Call;
use crate::protocol::error::{Error, ErrorKind, Outcome};
use crate::protocol::reply::Reply;

const DEFAULT_PAGE_SIZE: u32 = 250;

/// Wide enough to negate any id.
pub(super) type RowKey = i128;

pub(super) struct Source {
    client: Client,
    params: Params,
    pub order: Order,
    /// `None` for a function that cannot page, and is asked once for everything.
    page_size: Option<u32>,
    /// The query's own `offset`, which applies only at the start.
    skip: u64,
}

pub(super) struct Fetched<Row> {
    pub rows: Vec<Row>,
    pub keys: Vec<RowKey>,
    /// How many rows the store counted from this page's first to the end.
    pub counted: Option<u64>,
    /// By offset, tells pages apart: a store can echo an `Offset` that it ignores.
    pub fingerprint: Option<u64>,
    pub is_last: bool,
}

impl Source {
    pub fn new<F: Paged>(client: Client, query: &F) -> Self {
        let own = query.params().query.as_deref().cloned().unwrap_or_default();
        let order = match (F::PAGING, &own.sort) {
            (Paging::Id(_), None) => Order::Id,
            (Paging::Id(_), Some((field, false))) if field == "id" => Order::Id,
            (Paging::Id(_), Some((field, true))) if field == "id" => Order::IdDescending,
            _ => Order::Offset,
        };
        let page_size = own.count.filter(|count| *count > 0).unwrap_or(DEFAULT_PAGE_SIZE);
        let page_size = (!matches!(F::PAGING, Paging::None)).then_some(page_size);
        Self { client, params: query.params().clone(), order, page_size, skip: own.offset.unwrap_or(0) }
    }

    pub fn key_of(&self, number: i64) -> RowKey {
        if self.order == Order::IdDescending { -RowKey::from(number) } else { number.into() }
    }

    pub fn number_of(&self, key: RowKey) -> i64 {
        let number = if self.order == Order::IdDescending { -key } else { key };
        number.clamp(i64::MIN.into(), i64::MAX.into()) as i64
    }

    pub async fn fetch<F: Paged>(&self, after: Option<RowKey>) -> Result<Fetched<F::Row>, Error> {
        // The store counts and lists in two queries, so the last rows can vanish in between, but hardly twice.
        for _ in 0..2 {
            let page = self.fetch_once::<F>(after).await?;
            if !page.rows.is_empty() || page.counted == Some(0) {
                return Ok(page);
            }
        }
        Err(paging_error::<F>("the store counts further rows but sends none of them"))
    }

    /// Whether [`Self::last_key`] can be asked, which loads rows that are not yielded.
    pub fn can_find_last_key<F: Paged>(&self) -> bool {
        F::INFO.is_read && self.order != Order::Offset
    }

    /// The key at which the list ends at this moment, if any row comes after `after`.
    pub async fn last_key<F: Paged>(&self, after: Option<RowKey>) -> Result<Option<RowKey>, Error> {
        let order = if self.order == Order::Id { Order::IdDescending } else { Order::Id };
        // Two rows, so that an ignored sort shows.
        let backwards =
            Self { client: self.client.clone(), params: self.request(after).0, order, page_size: Some(2), skip: 0 };
        Ok(backwards.fetch::<F>(None).await?.keys.first().map(|key| -key))
    }

    async fn fetch_once<F: Paged>(&self, after: Option<RowKey>) -> Result<Fetched<F::Row>, Error> {
        let (params, offset) = self.request(after);
        if self.order == Order::Offset && self.page_size.is_some() && !F::INFO.is_read {
            let problem = "must be `id` here: loading rows may remove them, so paging by offset would skip some";
            let kind = ErrorKind::InvalidRequest { field: "Sort".to_owned(), problem: problem.to_owned() };
            return Err(Error::new(kind, Outcome::NotSent).in_call(F::INFO.name, F::INFO));
        }
        let call = Call::new(&self.client.terms, F::INFO.name, F::INFO, &params)?;
        let read_page = |reply: Reply| {
            let mut response = F::Response::blank();
            call.conclude(reply.body.clone(), reply.encoding, &mut response)?;
            self.check::<F>(F::into_page(response), &reply.body, after, offset)
                .map_err(|problem| paging_error::<F>(problem).with_body(reply.body, reply.encoding))
        };
        self.client.exchange(&call, read_page).await
    }

    /// The parameters for the page after `after`, and the `Offset` in them.
    fn request(&self, after: Option<RowKey>) -> (Params, u64) {
        let mut params = self.params.clone();
        let offset = match (after, self.order) {
            _ if self.page_size.is_none() => 0,
            (None, _) => self.skip,
            (Some(key), Order::Offset) => self.number_of(key).unsigned_abs(),
            (Some(key), order) => {
                let operator = if order == Order::Id { Operator::Gt } else { Operator::Lt };
                params = params.and(Condition::plain("id", operator, Value::Int(self.number_of(key))).into());
                0
            }
        };
        let page = |query: &mut ListQuery| {
            (query.count, query.offset) = (self.page_size, Some(offset).filter(|offset| *offset > 0));
            if self.order != Order::Offset {
                query.sort = Some(("id".to_owned(), self.order == Order::IdDescending));
            }
        };
        (params.edit_query(page), offset)
    }

    fn check<F: Paged>(
        &self,
        page: Page<F::Row>,
        body: &[u8],
        after: Option<RowKey>,
        offset: u64,
    ) -> Result<Fetched<F::Row>, &'static str> {
        let Page { total, start, rows } = page;
        let total = total.and_then(|total| u64::try_from(total).ok());
        let len = rows.len() as u64;
        let keys: Vec<RowKey> = match F::PAGING {
            Paging::Id(id_of) if self.order != Order::Offset => {
                let keys: Option<_> = rows.iter().map(|row| id_of(row).map(|id| self.key_of(id))).collect();
                keys.ok_or("a row has no `id` to page by")?
            }
            _ => (1..=len).map(|place| RowKey::from(offset) + RowKey::from(place)).collect(),
        };
        let Some(page_size) = self.page_size.map(u64::from) else {
            let skipped = after.map_or(0, |key| self.number_of(key).unsigned_abs()).min(len);
            return Ok(Fetched { rows, keys, counted: Some(len - skipped), fingerprint: None, is_last: true });
        };
        if !after.iter().chain(&keys).is_sorted_by(|earlier, later| earlier < later) {
            return Err("the store ignored the search or the sort by `id`, so going on could skip or repeat rows");
        }
        let moved = start.is_none_or(|start| u64::try_from(start) == Ok(offset));
        if offset > 0 && len > 0 && (!moved || len > page_size) {
            return Err("the store ignored `Offset` or `Count`, so going on would repeat rows");
        }
        if len > 0 && total.is_some_and(|total| offset > total) {
            return Err("the store sent rows from beyond its own `total_count`, so the list has no known end");
        }
        let counted = total.map(|total| total.saturating_sub(offset).max(len)).or((len == 0).then_some(0));
        // A row can arrive between the store's counting and listing, so a full page is never the last. Nor is a
        // short one, unless the count shows that the store did not cut it short.
        let is_last = len == 0 || (len != page_size && total == offset.checked_add(len));
        let fingerprint = (self.order == Order::Offset).then(|| fingerprint(body, total));
        Ok(Fetched { rows, keys, counted, fingerprint, is_last })
    }
}

/// The store ran each request, but its pages do not add up.
pub(super) fn paging_error<F: Paged>(problem: &str) -> Error {
    Error::protocol(problem).with_outcome(Outcome::Applied).in_call(F::INFO.name, F::INFO)
}

/// Covers the list of rows, and the total, since new rows can push the same ones onto the next page.
fn fingerprint(body: &[u8], total: Option<u64>) -> u64 {
    let list = body.iter().position(|byte| *byte == b'[').zip(body.iter().rposition(|byte| *byte == b']'));
    let mut hasher = DefaultHasher::new();
    (list.and_then(|(open, close)| body.get(open..close)), total).hash(&mut hasher);
    hasher.finish()
}
