//! Keeps your copy of a list in step with the store.
//!
//! ```no_run
//! use miva_functions::mirror::{Mirror, State};
//! use miva_functions::product::{ProductColumn, ProductListLoadQuery};
//!
//! # async fn example(client: &miva_functions::Client) -> Result<(), Box<dyn std::error::Error>> {
//! let mut state = State::open("products.state")?;
//! let mirror = Mirror::new(ProductListLoadQuery::new().include(ProductColumn::Inventory));
//! mirror.run(client, &mut state, async |batch| {
//!     batch.changed.iter().for_each(|product| println!("{}: {:?}", product.code, product.product_inventory));
//!     batch.deleted.iter().for_each(|id| println!("{id} is gone"));
//!     Ok(())
//! }).await?;
//! # Ok(())
//! # }
//! ```
//!
//! A mirror is made of a feed, as from [`Client::changes`](crate::Client::changes), and a comparison, as from
//! [`Client::compare`](crate::Client::compare). Each simpler way to ask what changed loses data:
//!
//! | Asking for | Misses |
//! |---|---|
//! | Ids above the last one | Orders: they are numbered when checkout starts, so 1001 can appear after 1002 |
//! | Times after the newest one seen | A change in the same second, behind the cursor, or stamped before its commit |
//! | Times after your own clock's | Whatever the two clocks differ by |
//! | The update time at all | Stock, shipping and deletions, which do not move it |
//!
//! # What waits for a comparison
//!
//! - A row that is deleted, or that starts or stops matching the query, as by a new category assignment or related
//!   product.
//! - A change that moves no update time. Each list's rustdoc names those. The chief ones are a product's stock, images
//!   and variants; a customer's credit; an order's returns, tracking edits and shipment costs; a parent category's new
//!   code; and values set by the `…Field_Value` tags.
//! - Everything, after the store is restored from a backup.
//!
//! An idle look takes two requests, or three for orders, but the store scans the table for it: only orders have an
//! index on their update time, and shipments have none on their date. So poll a large catalog in minutes, not seconds.
//!
//! A store can be made to stamp its orders for returns and tracking. Add a workflow on `orderitem_status_change` and
//! the shipment and return triggers, whose action removes the order from a queue that is always empty. It still misses
//! all but the first order when one call changes only the tracking of several.

mod error;
mod file;
mod line;
mod run;
mod state;

use std::time::Duration;

use miva_core::{Client, OddRow, Timestamp, TracksChanges};

pub use self::error::MirrorError;
pub use self::state::State;
use crate::job::{Control, HandlerError};

/// Keeps a copy of the rows of one query, in two ways that make up for each other.
///
/// The feed asks for the rows whose update time has moved, which is cheap. A comparison reads every row, and finds what
/// moves no update time: deletions, stock, rows that start or stop matching the filter, and the other blind spots in
/// the query's docs. Either hands over a row only if it differs from what your copy has.
#[derive(Clone, Debug)]
#[must_use]
pub struct Mirror<F> {
    query: F,
    since: Option<Timestamp>,
    compare_every: Option<Duration>,
    poll_every: Option<Duration>,
    overlap: Option<Duration>,
    max_deletions: Option<usize>,
    adopts: bool,
    control: Control,
}

/// What to apply to your copy, all in one transaction. It has at most a page of rows, and may have none.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Changes<Row> {
    /// The rows that are new or have changed. Storing one must replace any that has its id.
    pub changed: Vec<Row>,
    /// The ids of rows that are gone, or no longer match the query. After a failure, your copy may not have them.
    pub deleted: Vec<i64>,
    /// Rows that could not be decoded, so that your copy lacks them or is out of date. Each comparison reports them.
    pub odd_rows: Vec<OddRow>,
    /// A line of ASCII to store after the earlier ones, for [`State::from_lines`]. It takes about 200 bytes and 20
    /// for each row here. It is empty if the state [keeps its own file](State::open).
    pub state: String,
    /// Whether `state` stands for all earlier lines, which you can then delete. Such a line covers every row, and
    /// comes only when the lines have grown to about twice its size, or after a failure of your handler.
    pub replaces_state: bool,
}

impl<F: TracksChanges> Mirror<F> {
    /// Mirrors the rows that match this query, with its columns. Its `count` is the page size, 250 by default. It must
    /// have no sort and no offset, and no moving time in its filter; for that there is [`since`](Self::since).
    pub fn new(query: F) -> Self {
        Self {
            query,
            since: None,
            compare_every: None,
            poll_every: None,
            overlap: None,
            max_deletions: None,
            adopts: false,
            control: Control::new(),
        }
    }

    /// Leaves out each row until it is created or changed at or after this time. An older order comes when it ships.
    ///
    /// The state keeps the time. An earlier one in a later run brings the rows in between, and a later one, or none,
    /// changes nothing.
    pub fn since(self, time: Timestamp) -> Self {
        Self { since: Some(time), ..self }
    }

    /// Goes on until it is [stopped](Self::control), and waits this long after each look for changes.
    ///
    /// It waits out an error of the store that [may pass](miva_core::Error::is_transient), for at least a second, and
    /// tells `tracing` of each at level `WARN`, as it does of odd rows. Any other error ends the run.
    pub fn follow(self, poll_every: Duration) -> Self {
        Self { poll_every: Some(poll_every), ..self }
    }

    /// Compares only when the last comparison is this old; with `Duration::MAX`, never. The state keeps the time.
    ///
    /// Without it, a single run always compares, and one that follows does so hourly. A state's first run reads every
    /// row anyway, and counts as a comparison.
    pub fn compare_every(self, time: Duration) -> Self {
        Self { compare_every: Some(time), ..self }
    }

    /// See [`ChangeStream::overlap`](miva_core::ChangeStream::overlap).
    pub fn overlap(self, overlap: Duration) -> Self {
        Self { overlap: Some(overlap), ..self }
    }

    /// The most rows that one comparison may delete. If more are gone, it deletes none and the run fails.
    ///
    /// The default is half of your copy, as a store that is being restored or imported looks just as if its rows had
    /// been deleted. `usize::MAX` allows any number.
    pub fn max_deletions(self, rows: usize) -> Self {
        Self { max_deletions: Some(rows), ..self }
    }

    /// Takes over a state that was made for other columns or filters of this list, or for another address of this
    /// store. Every row then comes again, and those that were deleted meanwhile are reported.
    ///
    /// Without it such a state is refused, since a wrong address would overwrite your copy with another store's rows.
    pub fn adopt(self) -> Self {
        Self { adopts: true, ..self }
    }

    /// Lets `control` wake the run, or stop it after the batch at hand. It then returns `Ok`.
    pub fn control(self, control: &Control) -> Self {
        Self { control: control.clone(), ..self }
    }

    /// Brings your copy up to date, by handing `handler` one batch after another.
    ///
    /// The handler must not return `Ok` before the batch is stored. Whatever ends the run, a crash or dropping this
    /// future included, the next one misses nothing, and brings the batch at hand again if it was not stored.
    ///
    /// In a spawned task, a handler that holds a reference fails to compile with "implementation of `Send` is not
    /// general enough". Write `async move |batch| …`, and give it owned values, such as a clone of an `Arc`.
    pub async fn run(
        &self,
        client: &Client,
        state: &mut State,
        handler: impl AsyncFnMut(Changes<F::Row>) -> Result<(), HandlerError>,
    ) -> Result<(), MirrorError> {
        run::run(self, client, state, handler).await
    }

    /// Like [`run`](Self::run), for a program without an async runtime.
    #[cfg(feature = "blocking")]
    pub fn run_blocking(
        &self,
        client: &miva_core::blocking::Client,
        state: &mut State,
        mut handler: impl FnMut(Changes<F::Row>) -> Result<(), HandlerError>,
    ) -> Result<(), MirrorError> {
        client.wait_for(async |client| self.run(client, state, async |batch| handler(batch)).await)
    }
}
