//! One run of a drain.
//!
//! An order goes from loaded to handled to acknowledged and, in a queue that carries updates, to checked. The report
//! holds those that are between two steps, so it is true whenever the run ends.

use std::collections::BTreeMap;
use std::io;
use std::pin::pin;
use std::time::Duration;

use futures_util::future::join;
use miva_core::__jobs::{MAX_IDS_IN_A_SEARCH, highest_id_passed, rows_at_hand};
use miva_core::{Client, Error, ErrorKind, Outcome, RowStream};
use tokio::time::{Instant, timeout_at};

use super::reload::{Reload, content_of};
use super::report::{DrainCause, DrainError, Drained, Leave, Report};
use super::{Drain, journal};
use crate::held_file::HeldFile;
use crate::job::HandlerError;
use crate::order::Order;
use crate::orderworkflow::{OrderListAcknowledge, QueueOrderListLoadQuery};

/// How long progress may go unrecorded, so that a run which is killed again and again still gets through the queue.
const PATIENCE: Duration = Duration::from_millis(750);

type Orders = RowStream<QueueOrderListLoadQuery>;

pub(super) async fn run(
    drain: &Drain,
    client: &Client,
    mut handler: impl AsyncFnMut(Order) -> Result<(), HandlerError>,
) -> Result<Drained, DrainError> {
    let mut run = Run::new(drain, client);
    run.open_journal();
    run.check_for_changes(&mut handler).await;

    let mut orders = client.stream(drain.query.clone()).report_odd_rows();
    if drain.is_safe_to_repeat {
        orders = orders.safe_to_repeat();
    }
    while run.failure.is_none() && !drain.control.is_stopped() && run.handle_page(&mut orders, &mut handler).await {
        run.acknowledge().await;
        run.check_for_changes(&mut handler).await;
    }
    run.into_result()
}

struct Run<'a> {
    drain: &'a Drain,
    client: &'a Client,
    journal: Option<HeldFile>,
    report: Report,
    /// When the oldest of the unacknowledged orders has waited long enough.
    acknowledge_by: Option<Instant>,
    /// The acknowledged orders that this run has still to load again.
    to_check: Vec<i64>,
    /// The content of those, and of the unacknowledged ones, as the handler got them.
    as_handled: BTreeMap<i64, Order>,
    /// The first failure. No page is loaded after it, but the one at hand is seen through, as it may have left the queue.
    failure: Option<DrainCause>,
    has_handler_failed: bool,
    /// Acknowledging runs workflows, so one that may have run is not repeated.
    has_acknowledging_failed: bool,
    /// A change that the handler left, of an order that is no longer queued and that no journal will bring again.
    change_left: Option<DrainCause>,
}

impl<'a> Run<'a> {
    fn new(drain: &'a Drain, client: &'a Client) -> Self {
        Self {
            drain,
            client,
            journal: None,
            report: Report::default(),
            acknowledge_by: None,
            to_check: Vec::new(),
            as_handled: BTreeMap::new(),
            failure: None,
            has_handler_failed: false,
            has_acknowledging_failed: false,
            change_left: None,
        }
    }

    fn into_result(self) -> Result<Drained, DrainError> {
        let still_queued = &self.report.drained.still_queued;
        if !still_queued.is_empty() {
            tracing::warn!(
                target: "miva_functions::queue",
                "{} acknowledged orders are still queued, and will come again; add a workflow that takes an order out \
                 of the queue on `order_acknowledged`",
                still_queued.len()
            );
        }
        let odd_orders = (!self.report.odd_orders.is_empty()).then_some(DrainCause::OddOrders);
        match self.failure.or(self.change_left).or(odd_orders) {
            None => Ok(self.report.drained),
            Some(cause) => Err(DrainError { cause, report: Box::new(self.report) }),
        }
    }

    fn fail(&mut self, cause: DrainCause) {
        self.has_handler_failed |= matches!(cause, DrainCause::Handler { .. });
        self.failure.get_or_insert(cause);
    }

    /// Says whether there was a page.
    async fn handle_page(
        &mut self,
        orders: &mut Orders,
        handler: &mut impl AsyncFnMut(Order) -> Result<(), HandlerError>,
    ) -> bool {
        loop {
            match orders.try_next().await {
                Ok(None) => return false,
                Ok(Some(order)) if self.has_handler_failed => self.report.not_handled.push(order.id),
                Ok(Some(order)) => self.handle(order, handler).await,
                Err(error) => self.note_load_error(error, orders),
            }
            if rows_at_hand(orders) == 0 || (self.drain.is_safe_to_repeat && self.drain.control.is_stopped()) {
                return true;
            }
            if self.acknowledge_by.is_some_and(|time| time <= Instant::now()) {
                self.acknowledge().await;
            }
            self.check_for_changes(handler).await;
        }
    }

    async fn handle(&mut self, order: Order, handler: &mut impl AsyncFnMut(Order) -> Result<(), HandlerError>) {
        let id = order.id;
        let content = self.drain.carries_updates.then(|| content_of(&order));
        let mut handling = pin!(handler(order));
        let result = match self.acknowledge_by {
            None => handling.await,
            Some(time) => match timeout_at(time, &mut handling).await {
                Ok(result) => result,
                // One slow order must not hold up the acknowledgement of those before it.
                Err(_) => join(handling, self.acknowledge()).await.0,
            },
        };
        let Err(error) = result else {
            self.as_handled.extend(content.map(|content| (id, content)));
            self.report.drained.handled += 1;
            self.report.unacknowledged.push(id);
            self.acknowledge_by.get_or_insert_with(|| Instant::now() + PATIENCE);
            return;
        };
        if !self.note_if_left(id, &error) {
            self.report.not_handled.push(id);
            self.fail(DrainCause::Handler { order_id: id, error });
        }
    }

    fn note_if_left(&mut self, id: i64, error: &HandlerError) -> bool {
        let Some(Leave(reason)) = error.downcast_ref() else { return false };
        self.report.drained.left_queued.insert(id, reason.clone());
        true
    }

    /// Only an odd order lets the run go on.
    fn note_load_error(&mut self, error: Error, orders: &Orders) {
        if let Some(odd) = error.odd_row() {
            return self.report.odd_orders.push(odd.clone());
        }
        let is_unfiltered = matches!(error.kind(), ErrorKind::UnknownCustomField { .. });
        let may_have_run = !matches!(error.outcome(), Outcome::NotSent | Outcome::Rejected);
        if is_unfiltered && let Some(page) = error.response::<QueueOrderListLoadQuery>() {
            self.report.not_handled.extend(page.data.iter().map(|order| order.id));
        } else if may_have_run && !self.drain.is_safe_to_repeat {
            self.report.reply_lost_after = Some(highest_id_passed(orders).unwrap_or(0));
        }
        self.fail(DrainCause::Store(error));
    }

    async fn acknowledge(&mut self) {
        self.acknowledge_by = None;
        let ids = self.report.unacknowledged.clone();
        if ids.is_empty() || self.has_acknowledging_failed {
            return;
        }
        if self.drain.carries_updates {
            self.report.unchecked.extend(&ids);
            if !self.write_journal() {
                return;
            }
        }
        match self.client.finish(&OrderListAcknowledge::new(ids.iter().copied())).await {
            Ok(response) => {
                self.report.drained.warnings.extend(response.warnings.into_iter().flatten());
                self.report.unacknowledged.clear();
                self.to_check.extend(ids.into_iter().filter(|_| self.drain.carries_updates));
            }
            Err(error) => {
                self.has_acknowledging_failed = true;
                self.fail(DrainCause::Store(error));
            }
        }
    }

    /// Loads acknowledged orders again, and hands over each that is not as it was handled. A later change queues it anew.
    async fn check_for_changes(&mut self, handler: &mut impl AsyncFnMut(Order) -> Result<(), HandlerError>) {
        let ids = std::mem::take(&mut self.to_check);
        if ids.is_empty() {
            return;
        }
        let reload = Reload::of(&self.drain.query);
        let mut written = Instant::now();
        'chunks: for ids in ids.chunks(MAX_IDS_IN_A_SEARCH) {
            let mut orders = reload.orders(self.client, ids);
            let mut deleted = ids.to_vec();
            while let Some(result) = orders.try_next().await.transpose() {
                match result {
                    Ok(order) => {
                        deleted.retain(|id| *id != order.id);
                        // What an earlier run left can wait for a later one.
                        let is_left_over = !self.as_handled.contains_key(&order.id);
                        if is_left_over && (self.has_handler_failed || self.drain.control.is_stopped()) {
                            break 'chunks;
                        }
                        self.check(order, &reload, handler).await;
                    }
                    Err(error) => {
                        let Some(odd) = error.odd_row() else {
                            self.fail(DrainCause::Store(error));
                            break 'chunks;
                        };
                        deleted.retain(|id| Some(*id) != odd.id);
                        self.report.odd_orders.push(odd.clone());
                    }
                }
                if written.elapsed() >= PATIENCE {
                    self.write_journal();
                    written = Instant::now();
                }
            }
            for id in deleted {
                self.report.unchecked.remove(&id);
            }
        }
        self.write_journal();
    }

    async fn check(
        &mut self,
        mut order: Order,
        reload: &Reload<'_>,
        handler: &mut impl AsyncFnMut(Order) -> Result<(), HandlerError>,
    ) {
        let order_id = order.id;
        let is_queued = reload.take_is_queued(&mut order);
        if self.as_handled.remove(&order_id) == Some(content_of(&order)) {
            self.report.drained.still_queued.extend(is_queued.then_some(order_id));
        } else if self.has_handler_failed {
            return;
        } else if let Err(error) = handler(order).await {
            if !self.note_if_left(order_id, &error) {
                self.fail(DrainCause::Handler { order_id, error });
            } else if self.journal.is_none() {
                self.change_left.get_or_insert(DrainCause::Handler { order_id, error });
            }
            return;
        } else {
            self.report.drained.handled_again += 1;
        }
        self.report.unchecked.remove(&order_id);
    }

    fn open_journal(&mut self) {
        let Some(path) = &self.drain.journal else { return };
        let opened = HeldFile::lock(path).and_then(|file| Ok((journal::read(&file)?, file)));
        match opened {
            Ok((ids, file)) => {
                self.report.unchecked = ids;
                self.journal = Some(file);
                // A file that cannot be written should fail the run before any order is loaded.
                if self.write_journal() {
                    self.to_check.extend(&self.report.unchecked);
                }
            }
            Err(error) => self.fail_in_journal(error),
        }
    }

    /// Says whether the journal, if there is one, now holds the unchecked ids.
    fn write_journal(&mut self) -> bool {
        let Some(file) = &self.journal else { return true };
        journal::write(file, &self.report.unchecked).map_err(|error| self.fail_in_journal(error)).is_ok()
    }

    fn fail_in_journal(&mut self, error: io::Error) {
        self.fail(DrainCause::Journal { file: self.drain.journal.clone().unwrap_or_default(), error });
    }
}
