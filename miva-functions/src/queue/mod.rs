//! Takes the orders out of a queue, and loses none.
//!
//! ```no_run
//! use miva_functions::order::OrderColumn;
//! use miva_functions::orderworkflow::{QueueOrderListLoadQuery, QueueRef};
//! use miva_functions::queue::Drain;
//!
//! # async fn store_in_erp(_: miva_functions::order::Order) -> std::io::Result<()> { Ok(()) }
//! # async fn example(client: &miva_functions::Client) -> Result<(), Box<dyn std::error::Error>> {
//! let query = QueueOrderListLoadQuery::new(QueueRef::code("new_orders")).include(OrderColumn::Items);
//! let drained = Drain::new(query).run(client, async |order| Ok(store_in_erp(order).await?)).await?;
//! println!("{} orders", drained.handled);
//! # Ok(())
//! # }
//! ```

mod journal;
mod reload;
mod report;
mod run;

use std::path::PathBuf;

use miva_core::Client;

pub use self::report::{DrainCause, DrainError, Drained, leave_queued};
use crate::job::Control;
pub use crate::job::HandlerError;
use crate::order::Order;
use crate::orderworkflow::QueueOrderListLoadQuery;

/// The loop that empties an order queue: load a page, hand over each order, acknowledge those, and repeat.
///
/// An order is acknowledged only after your handler has returned `Ok` for it, within about a second, so a crash repeats an order
/// rather than loses it. That needs a queue that only acknowledging empties. If loading empties it, the orders of a page are gone
/// from the moment it is sent, and all that the [`DrainError`] can do is say which.
///
/// Grant `Module:orderworkflow:QueueOrderList_Load_Query` and `Module:orderworkflow:OrderList_Acknowledge` to the token.
#[derive(Clone, Debug)]
#[must_use]
pub struct Drain {
    query: QueueOrderListLoadQuery,
    is_safe_to_repeat: bool,
    carries_updates: bool,
    journal: Option<PathBuf>,
    control: Control,
}

impl Drain {
    /// Drains the orders that match this query, with its columns. Its `count` is the page size, 250 by default.
    pub fn new(query: QueueOrderListLoadQuery) -> Self {
        Self { query, is_safe_to_repeat: false, carries_updates: false, journal: None, control: Control::new() }
    }

    /// Says that only acknowledging empties this queue, so that a load that fails is retried like any read.
    pub fn safe_to_repeat(self) -> Self {
        Self { is_safe_to_repeat: true, ..self }
    }

    /// For a queue that an order also joins when it changes.
    ///
    /// A queue is a set: a change between loading and acknowledging adds nothing, and the acknowledgement takes the
    /// order out. So this loads each order again after acknowledging it, and hands it over a second time if it has
    /// changed. Grant `OrderList_Load_Query` as well. What acknowledging changes does not count: the order's queues,
    /// its update time, and notes that no user wrote. If your own workflow changes more, such as a custom field among
    /// the query's columns, each order comes twice.
    ///
    /// If that second load fails, [`DrainError::unchecked`] names the orders. A [`journal`](Self::journal) has the
    /// next run see to them, after a crash too.
    pub fn carrying_updates(self) -> Self {
        Self { carries_updates: true, ..self }
    }

    /// Like [`carrying_updates`](Self::carrying_updates), and keeps in this file the ids that are still to be loaded
    /// again. A run starts by handing over those that an earlier one left.
    ///
    /// Give each queue a file of its own. It is written twice for each acknowledgement, which briefly blocks the
    /// thread, and may hold 64 MiB. A run locks `FILE.lock` beside it, so a second one fails at once.
    ///
    /// A change can still be lost if a killed run's acknowledgement reaches the store only after the next run has
    /// loaded its orders again.
    pub fn journal(self, file: impl Into<PathBuf>) -> Self {
        Self { carries_updates: true, journal: Some(file.into()), ..self }
    }

    /// Lets `control` stop the run. It then acknowledges what was handled, and returns `Ok`.
    ///
    /// It stops after the order at hand if the drain is [`safe_to_repeat`](Self::safe_to_repeat). Otherwise it first
    /// finishes the page, whose orders may have left the queue already.
    pub fn control(self, control: &Control) -> Self {
        Self { control: control.clone(), ..self }
    }

    /// Hands each order to `handler`, in the order of their ids, until the queue's end or the first failure.
    ///
    /// The handler must not return before the order is stored, and must be safe to repeat for one order. What it has
    /// stored is acknowledged even if something fails afterwards. Its error ends the run; to pass over one order and go
    /// on, it returns [`leave_queued`].
    ///
    /// An order that cannot be decoded stops no other. It is neither handed over nor acknowledged, and the run ends
    /// with an error that has it in [`DrainError::odd_orders`].
    ///
    /// In a spawned task, a handler that holds a reference fails to compile with "implementation of `Send` is not
    /// general enough". Write `async move |order| …`, and give it owned values, such as a clone of an `Arc`.
    pub async fn run(
        &self,
        client: &Client,
        handler: impl AsyncFnMut(Order) -> Result<(), HandlerError>,
    ) -> Result<Drained, DrainError> {
        run::run(self, client, handler).await
    }

    /// Like [`run`](Self::run), for a program without an async runtime.
    #[cfg(feature = "blocking")]
    pub fn run_blocking(
        &self,
        client: &miva_core::blocking::Client,
        mut handler: impl FnMut(Order) -> Result<(), HandlerError>,
    ) -> Result<Drained, DrainError> {
        client.wait_for(async |client| self.run(client, async |order| handler(order)).await)
    }
}
