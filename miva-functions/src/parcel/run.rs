//! One attempt to ship a parcel: look at the order, write once, and look again.

use miva_core::{Client, Function, Timestamp};

use super::goods::{claim, fold};
use super::plan::{Step, next_step};
use super::{Parcel, ParcelError, Shipped};
use crate::order::{Order, OrderColumn, OrderField, OrderItem, OrderListLoadQuery};
use crate::order_item::OrderItemSplit;
use crate::provision::{OrderShipmentAdd, ShipmentContents, ShipmentLine};
use crate::shipment::{OrderShipmentField, OrderShipmentListLoadQuery, OrderShipmentStatus};

pub(super) async fn ship(parcel: &Parcel, client: &Client) -> Result<Shipped, ParcelError> {
    parcel.check().map_err(|problem| parcel.refused(problem))?;
    let mut order = parcel.load_order(client).await?;
    if let Some(shipped) = parcel.shipment_in(&order, true)? {
        return Ok(shipped);
    }
    parcel.check_code_is_free(client).await?;
    // Each entry needs one split at most, and one more if its parent's split cut it up. Then comes the last step.
    for _ in 0..=2 * parcel.goods.len() {
        match next_step(&parcel.goods, lines_of(&order)).map_err(|problem| parcel.refused(problem))? {
            Step::Split { line_id, quantity } => client.send(&OrderItemSplit::new(order.id, line_id, quantity)).await?,
            Step::Ship { line_ids } => return parcel.ship_lines(client, line_ids).await,
        };
        // The reply leaves out the child lines that were split too.
        order = parcel.load_order(client).await?;
        // An earlier attempt's last request may have been slow.
        if let Some(shipped) = parcel.shipment_in(&order, true)? {
            return Ok(shipped);
        }
    }
    Err(parcel.refused("the order's lines keep changing".to_owned()))
}

fn lines_of(order: &Order) -> &[OrderItem] {
    order.items.as_deref().unwrap_or_default()
}

impl Parcel {
    /// Finds now what would otherwise fail only at the last step, after lines have been split.
    fn check(&self) -> Result<(), String> {
        if self.goods.is_empty() {
            return Err("it holds no goods".to_owned());
        }
        if let Some(goods) = self.goods.iter().find(|goods| goods.name.is_blank()) {
            return Err(format!("{} is blank", goods.name));
        }
        if let Some(goods) = self.goods.iter().find(|goods| goods.quantity < 1) {
            return Err(format!("the quantity of {} must be at least 1", goods.name));
        }
        let tag = self.tag(ShipmentContents::all_pending());
        tag.body_preview().map_err(|invalid| invalid.to_string())?;
        // A tracking number that the store has cut would not be known again.
        tag.params().cut_texts().pop().map_or(Ok(()), |cut| Err(cut.into_invalid().to_string()))
    }

    fn tag(&self, contents: ShipmentContents) -> OrderShipmentAdd {
        OrderShipmentAdd::new(self.order_id, self.code.trim(), contents)
            .set_if_some(self.tracking_number.as_deref(), OrderShipmentAdd::tracking_number)
            .set_if_some(self.carrier.as_deref(), OrderShipmentAdd::tracking_type)
            .set_if_some(self.cost, OrderShipmentAdd::cost)
            .shipped_at(self.shipped_at.unwrap_or_else(Timestamp::now))
    }

    async fn load_order(&self, client: &Client) -> Result<Order, ParcelError> {
        let query = OrderListLoadQuery::new().filter(OrderField::ID.eq(self.order_id));
        let orders = client.send(&query.include([OrderColumn::Items, OrderColumn::Shipments])).await?.data;
        let order = orders.into_iter().find(|order| order.id == self.order_id);
        order.ok_or_else(|| self.refused("there is no such order".to_owned()))
    }

    async fn check_code_is_free(&self, client: &Client) -> Result<(), ParcelError> {
        let query = OrderShipmentListLoadQuery::new().filter(OrderShipmentField::CODE.eq(self.code.trim()));
        match client.send(&query).await?.data.iter().find(|shipment| shipment.order_id != self.order_id) {
            Some(other) => Err(self.conflict(&format!("belongs to order {}", other.order_id))),
            None => Ok(()),
        }
    }

    /// The tag checks its code before all else, so it is safe even if an earlier one has just arrived.
    async fn ship_lines(&self, client: &Client, line_ids: Vec<i64>) -> Result<Shipped, ParcelError> {
        let tag = self.tag(ShipmentContents::lines(line_ids.into_iter().map(ShipmentLine::new)));
        let was_taken = match client.send(&tag).await {
            Ok(_) => false,
            Err(error) if error.is_already_exists() => true,
            Err(error) => return Err(error.into()),
        };
        let order = self.load_order(client).await?;
        self.shipment_in(&order, was_taken)?.ok_or_else(|| self.conflict("is not among this order's"))
    }

    /// The order's shipment with this code, which must then be this parcel.
    fn shipment_in(&self, order: &Order, had_shipped_already: bool) -> Result<Option<Shipped>, ParcelError> {
        let mut shipments = order.shipments.iter().flatten();
        let Some(shipment) = shipments.find(|shipment| fold(&shipment.code) == fold(&self.code)) else {
            return Ok(None);
        };
        if shipment.status != OrderShipmentStatus::Shipped {
            return Err(self.conflict("is not marked shipped"));
        }
        if self.tracking_number.as_ref().is_some_and(|number| fold(number) != fold(&shipment.tracknum)) {
            return Err(self.conflict("has another tracking number"));
        }
        let contents = Vec::from_iter(lines_of(order).iter().filter(|line| line.shpmnt_id == Some(shipment.id)));
        let pools = claim(&self.goods, &contents, lines_of(order));
        if !pools.is_ok_and(|pools| pools.iter().all(|pool| pool.unclaimed() == 0)) {
            return Err(self.conflict("holds other goods"));
        }
        Ok(Some(Shipped { shipment: shipment.clone(), had_shipped_already }))
    }

    fn refused(&self, problem: String) -> ParcelError {
        ParcelError::Refused { reason: format!("{} cannot ship: {problem}", self.title()) }
    }

    fn conflict(&self, difference: &str) -> ParcelError {
        ParcelError::Conflict { reason: format!("{}: the shipment with that code {difference}", self.title()) }
    }

    fn title(&self) -> String {
        format!("parcel `{}` of order {}", self.code.escape_debug(), self.order_id)
    }
}
