//! One run of a drain.

use std::collections::BTreeMap;

use miva_core::__jobs::{MAX_IDS_IN_A_SEARCH, highest_id_passed, rows_at_hand, stream_with_columns_of};
use miva_core::{Client, CustomFields, Error, Outcome, RowStream};

use super::report::{DrainCause, DrainError, Drained, HandlerError, Report};
use super::{Drain, journal};
use crate::order::{Order, OrderField, OrderListLoadQuery};
use crate::orderworkflow::{OrderListAcknowledge, QueueOrderListLoadQuery};

/// The store shows each queue as a checkbox among an order's custom fields, under this module.
const QUEUES_MODULE: &str = "orderworkflow";

type Orders = RowStream<QueueOrderListLoadQuery>;

pub(super) async fn run<Handler>(drain: &Drain, client: &Client, handler: Handler) -> Result<Drained, DrainError>
where
    Handler: AsyncFnMut(Order) -> Result<(), HandlerError>,
{
    let mut run = Run { drain, client, handler, as_handled: BTreeMap::new(), report: Report::default() };
    let cause = match run.empty_the_queue().await {
        Ok(()) if run.report.odd_orders.is_empty() => return Ok(run.report.drained),
        Ok(()) => DrainCause::OddOrders,
        Err(cause) => cause,
    };
    Err(DrainError { cause, report: Box::new(run.report) })
}

struct Run<'a, Handler> {
    drain: &'a Drain,
    client: &'a Client,
    handler: Handler,
    /// In a queue that carries updates, the content of this page's orders as the handler got them.
    as_handled: BTreeMap<i64, Order>,
    report: Report,
}

#[derive(PartialEq)]
enum Queue {
    MayHaveMore,
    Ended,
}

impl<Handler: AsyncFnMut(Order) -> Result<(), HandlerError>> Run<'_, Handler> {
    async fn empty_the_queue(&mut self) -> Result<(), DrainCause> {
        self.read_journal()?;
        let left_over: Vec<i64> = self.report.unchecked.iter().copied().collect();
        self.check_for_changes(&left_over).await?;

        let mut orders = self.client.stream(self.drain.query.clone()).report_odd_rows();
        if self.drain.is_safe_to_repeat {
            orders = orders.safe_to_repeat();
        }
        loop {
            let handled = self.handle_page(&mut orders).await;
            // What was handled is acknowledged even after a failure, whose error then comes first.
            let acknowledged = self.acknowledge().await;
            let queue = handled?;
            acknowledged?;
            if queue == Queue::Ended {
                return Ok(());
            }
        }
    }

    async fn handle_page(&mut self, orders: &mut Orders) -> Result<Queue, DrainCause> {
        loop {
            match orders.try_next().await {
                Ok(None) => return Ok(Queue::Ended),
                Ok(Some(order)) => {
                    if let Err(cause) = self.handle_from_queue(order).await {
                        self.note_rest_of_page(orders).await;
                        return Err(cause);
                    }
                }
                Err(error) => self.note_load_error(error, orders)?,
            }
            if rows_at_hand(orders) == 0 {
                return Ok(Queue::MayHaveMore);
            }
        }
    }

    async fn handle_from_queue(&mut self, order: Order) -> Result<(), DrainCause> {
        let id = order.id;
        if self.drain.carries_updates {
            self.as_handled.insert(id, content_of(&order));
        }
        self.hand_over(order).await.inspect_err(|_| self.report.not_handled.push(id))?;
        self.report.drained.handled += 1;
        self.report.unacknowledged.push(id);
        Ok(())
    }

    async fn hand_over(&mut self, order: Order) -> Result<(), DrainCause> {
        let order_id = order.id;
        (self.handler)(order).await.map_err(|error| DrainCause::Handler { order_id, error })
    }

    async fn note_rest_of_page(&mut self, orders: &mut Orders) {
        while rows_at_hand(orders) > 0 {
            match orders.try_next().await {
                Ok(order) => self.report.not_handled.extend(order.map(|order| order.id)),
                Err(error) => self.report.odd_orders.extend(error.odd_row().cloned()),
            }
        }
    }

    /// Only an odd order lets the run go on.
    fn note_load_error(&mut self, error: Error, orders: &Orders) -> Result<(), DrainCause> {
        if let Some(odd) = error.odd_row() {
            self.report.odd_orders.push(odd.clone());
            return Ok(());
        }
        let may_have_run = !matches!(error.outcome(), Outcome::NotSent | Outcome::Rejected);
        if may_have_run && !self.drain.is_safe_to_repeat {
            self.report.reply_lost_after = Some(highest_id_passed(orders).unwrap_or(0));
        }
        Err(DrainCause::Store(error))
    }

    async fn acknowledge(&mut self) -> Result<(), DrainCause> {
        let ids = self.report.unacknowledged.clone();
        if ids.is_empty() {
            return Ok(());
        }
        if self.drain.carries_updates {
            self.report.unchecked.extend(&ids);
            self.write_journal()?;
        }
        let request = OrderListAcknowledge::new(ids.iter().copied());
        let response = self.client.finish(&request).await.map_err(DrainCause::Store)?;
        self.report.drained.warnings.extend(response.warnings.into_iter().flatten());
        self.report.unacknowledged.clear();
        if self.drain.carries_updates {
            self.check_for_changes(&ids).await?;
        }
        Ok(())
    }

    /// Loads these orders again, and hands over each that is not as it was handled. A later change queues it anew.
    async fn check_for_changes(&mut self, ids: &[i64]) -> Result<(), DrainCause> {
        for ids in ids.chunks(MAX_IDS_IN_A_SEARCH) {
            let odd_ids = self.hand_over_changed(ids).await?;
            // An order that did not come is deleted, and needs no further check.
            self.report.unchecked.retain(|id| !ids.contains(id) || odd_ids.contains(id));
            self.write_journal()?;
        }
        Ok(())
    }

    /// Gives the ids of the orders that could not be decoded.
    async fn hand_over_changed(&mut self, ids: &[i64]) -> Result<Vec<i64>, DrainCause> {
        let query = OrderListLoadQuery::new().filter(OrderField::ID.is_in(ids.iter().copied()));
        let mut orders = stream_with_columns_of(self.client, &query, &self.drain.query).report_odd_rows();
        let mut odd_ids = Vec::new();
        loop {
            match orders.try_next().await {
                Ok(None) => return Ok(odd_ids),
                Ok(Some(order)) => {
                    if self.as_handled.remove(&order.id) != Some(content_of(&order)) {
                        self.hand_over(order).await?;
                        self.report.drained.handled_again += 1;
                    }
                }
                Err(error) => {
                    let Some(odd) = error.odd_row() else { return Err(DrainCause::Store(error)) };
                    odd_ids.extend(odd.id);
                    self.report.odd_orders.push(odd.clone());
                }
            }
        }
    }

    fn read_journal(&mut self) -> Result<(), DrainCause> {
        let Some(file) = &self.drain.journal else { return Ok(()) };
        self.report.unchecked =
            journal::read(file).map_err(|error| DrainCause::Journal { file: file.clone(), error })?;
        // A file that cannot be written should fail the run before any order is loaded.
        self.write_journal()
    }

    fn write_journal(&self) -> Result<(), DrainCause> {
        let Some(file) = &self.drain.journal else { return Ok(()) };
        journal::write(file, &self.report.unchecked).map_err(|error| DrainCause::Journal { file: file.clone(), error })
    }
}

/// The order without what acknowledging itself changes: moving it between queues sets their checkboxes, and stamps it
/// (`OWFWorkflow_Apply`).
fn content_of(order: &Order) -> Order {
    let without_queues = |fields: &CustomFields| {
        let kept = fields.iter().filter(|(module, _, _)| *module != QUEUES_MODULE);
        kept.fold(CustomFields::new(), |fields, (module, field, value)| fields.with(module, field, value.clone()))
    };
    let mut content = order.clone();
    content.dt_updated = None;
    content.custom_fields = order.custom_fields.as_ref().map(without_queues);
    content
}
