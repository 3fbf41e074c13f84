//! Loads acknowledged orders again, to see whether they changed just before.

use miva_core::__jobs::stream_with_columns_of;
use miva_core::__private::Value;
use miva_core::{Client, CustomField, CustomFields, Function, RowStream};

use crate::order::{Order, OrderField, OrderListLoadQuery};
use crate::orderworkflow::QueueOrderListLoadQuery;

/// The store shows each queue as a checkbox among an order's custom fields, under this module.
const QUEUES_MODULE: &str = "orderworkflow";

pub(super) struct Reload<'a> {
    query: &'a QueueOrderListLoadQuery,
    /// `None` if the query names the queue by its id.
    queue_code: Option<&'a str>,
}

impl<'a> Reload<'a> {
    pub fn of(query: &'a QueueOrderListLoadQuery) -> Self {
        let queue_code = query.params().entries().iter().find_map(|(_, value)| match value {
            Value::Lookup { value, .. } => match &**value {
                Value::Text(code) => Some(code.trim()),
                _ => None,
            },
            _ => None,
        });
        Self { query, queue_code }
    }

    /// With the columns of the queue's query, and the queue's own checkbox.
    pub fn orders(&self, client: &Client, ids: &[i64]) -> RowStream<OrderListLoadQuery> {
        let mut query = OrderListLoadQuery::new().filter(OrderField::ID.is_in(ids.iter().copied()));
        if let Some(code) = self.queue_code {
            query = query.include(&CustomField::new(QUEUES_MODULE, code));
        }
        stream_with_columns_of(client, &query, self.query).report_odd_rows()
    }

    /// Whether the order is in the queue. Its checkbox is taken out again, unless the caller asked for it.
    pub fn take_is_queued(&self, order: &mut Order) -> bool {
        let Some(code) = self.queue_code else { return false };
        let is_checkbox = |module: &str, field: &str| module == QUEUES_MODULE && field.eq_ignore_ascii_case(code);
        let mut fields = order.custom_fields.iter().flat_map(CustomFields::iter);
        let is_queued = fields.any(|(module, field, value)| is_checkbox(module, field) && value.to_string() == "1");
        drop(fields);
        let column = format!("CustomField_Values:{QUEUES_MODULE}:{code}");
        if !self.query.params().query.as_ref().is_some_and(|query| query.brings(&column)) {
            remove_custom_fields(order, is_checkbox);
        }
        is_queued
    }
}

/// The order without what loading and acknowledging change under the workflows that Miva installs. Those move it between
/// queues, which sets their checkboxes and stamps it, and add notes that no user wrote (`OWFWorkflow_Apply`).
pub(super) fn content_of(order: &Order) -> Order {
    let mut content = order.clone();
    content.dt_updated = None;
    remove_custom_fields(&mut content, |module, _| module == QUEUES_MODULE);
    content.notes.get_or_insert_default().retain(|note| note.user_id.is_some_and(|id| id != 0));
    content.note_count = None;
    if let Some(customer) = &mut content.customer {
        // A workflow's note is also about the order's customer.
        customer.note_count = None;
    }
    content
}

fn remove_custom_fields(order: &mut Order, is_unwanted: impl Fn(&str, &str) -> bool) {
    let Some(all) = order.custom_fields.take() else { return };
    for (module, field, value) in all.iter().filter(|(module, field, _)| !is_unwanted(module, field)) {
        order.custom_fields = Some(order.custom_fields.take().unwrap_or_default().with(module, field, value.clone()));
    }
}
