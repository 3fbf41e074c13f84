//! What generated code tells the core about a list whose changes can be followed.

use std::collections::BTreeMap;

use futures_util::future::BoxFuture;
use futures_util::{FutureExt, TryStreamExt};
use miva_model::function::Paged;
use miva_model::request::query::{Condition, Operator};
use miva_model::request::{Params, Value};

use super::scan::scan;
use crate::bulk::stream::notes::NotedKeys;
use crate::bulk::stream::options::{OddRows, Options};
use crate::bulk::stream::query::PagedQuery;
use crate::client::Client;
use crate::protocol::error::Error;

/// A list whose update time can be searched, so that [`Client::changes`] can follow it.
///
/// The docs of each such list name its blind spots: the changes that do not move that time.
pub trait TracksChanges: Paged {
    /// The update time, as a search field and as a key of the rows.
    #[doc(hidden)]
    const STAMP: &'static str;

    #[doc(hidden)]
    const RELATED: Option<Related> = None;
}

/// The newest time in the related list, for each id that it names.
pub(super) type RelatedStamps = BTreeMap<i64, i64>;

/// Another list, whose rows each name a row of this one and have a time that counts as a stamp on it.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Related {
    time_key: &'static str,
    id_key: &'static str,
    load: fn(Self, Client, i64) -> BoxFuture<'static, Result<RelatedStamps, Error>>,
}

impl Related {
    pub const fn new<F: Paged>(time_key: &'static str, id_key: &'static str) -> Self {
        Self { time_key, id_key, load: |related, client, since| related.load_from::<F>(client, since).boxed() }
    }

    pub(super) async fn stamps_since(self, client: &Client, since: i64) -> Result<RelatedStamps, Error> {
        (self.load)(self, client.clone(), since).await
    }

    async fn load_from<F: Paged>(self, client: Client, since: i64) -> Result<RelatedStamps, Error> {
        let params = Params::new().and(Condition::plain(self.time_key, Operator::Ge, Value::Int(since)).into());
        let query = PagedQuery::new::<F>(client, params);
        // Only two keys are needed, so it does not matter if the rest of a row is odd.
        let options = Options { odd_rows: OddRows::Report, ..Options::default() };
        let keys = NotedKeys { stamp: None, time: Some(self.time_key), owner: Some(self.id_key) };
        let mut pages = scan::<F>(query.clone(), None, options, keys);
        let mut stamps = RelatedStamps::new();
        while let Some(page) = pages.try_next().await? {
            for row in page.marks {
                let id = row.owner.ok_or_else(|| query.paging_error(&format!("a row has no `{}`", self.id_key)))?;
                let time = row.stamp.unwrap_or(since);
                let newest = stamps.entry(id).or_insert(time);
                *newest = time.max(*newest);
            }
        }
        Ok(stamps)
    }
}
