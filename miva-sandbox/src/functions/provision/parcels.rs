//! The shipments that `Order_Add` and `Order_Update` make: one for each tracking number among their items.

use super::shipments::{read_details, read_tracking, with_code};
use crate::state::{OrderEdit, Record, Shape, status};
use crate::wire::{Field, Logged, Tag};

/// A shipment that is yet to be made.
struct Parcel {
    values: Record,
    line_ids: Vec<i64>,
}

#[derive(Default)]
pub(super) struct Parcels {
    all: Vec<Parcel>,
    untracked_line_ids: Vec<i64>,
}

fn blank_values() -> Record {
    let mut values = Record::new(Shape::Shipment, 0);
    values.set("status", status::PICKING);
    values
}

/// What an `Item` or a `Product` says of its shipment.
pub(super) fn tracking_of(tag: Tag<'_>) -> Result<Record, Logged> {
    let mut values = blank_values();
    read_tracking(&mut values, tag)?;
    Ok(values)
}

impl Parcels {
    fn tracked_as(&mut self, values: &Record) -> Option<&mut Parcel> {
        let agrees =
            |parcel: &Parcel| ["tracknum", "tracktype"].iter().all(|key| parcel.values.text(key) == values.text(key));
        self.all.iter_mut().find(|parcel| agrees(parcel))
    }

    pub(super) fn pack(&mut self, line_id: i64, tracking: Record) {
        if tracking.text("tracknum").is_empty() {
            self.untracked_line_ids.push(line_id);
        } else if let Some(parcel) = self.tracked_as(&tracking) {
            parcel.line_ids.push(line_id);
        } else {
            self.all.push(Parcel { values: tracking, line_ids: vec![line_id] });
        }
    }

    /// Makes the shipments, as the `Shipment` children of the order's tag describe them.
    pub(super) fn ship(mut self, edit: &mut OrderEdit<'_>, tag: Tag<'_>) {
        for child in tag.children().filter(|child| child.is("Shipment")) {
            let _ = self.describe(edit, tag, child);
        }
        for Parcel { values, line_ids } in self.all {
            let mut shipment = edit.draft(Shape::Shipment);
            for key in ["status", "tracknum", "tracktype", "cost", "ship_date"] {
                shipment.set(key, values.get(key));
            }
            if !values.text("code").is_empty() {
                shipment.set("code", values.get("code"));
            }
            let items: Vec<Record> = line_ids.iter().filter_map(|&id| edit.item(id).cloned()).collect();
            edit.create_shipment(&mut shipment, &items);
            edit.update_status();
        }
    }

    /// A `Shipment` without a tracking number takes all the items that have none.
    fn describe(&mut self, edit: &OrderEdit<'_>, order: Tag<'_>, tag: Tag<'_>) -> Result<(), Logged> {
        let code = tag.optional("Code", Field::filled)?.unwrap_or_default();
        let mut values = blank_values();
        values.set("code", code.as_str());
        read_details(&mut values, tag, edit.now)?;
        if !code.is_empty() && with_code(edit.state, &code).is_some() {
            return Err(order.log(format!("Shipment code '{code}' already exists.")));
        }
        if !values.text("tracknum").is_empty() {
            let parcel = self.tracked_as(&values).ok_or_else(|| order.log("Shipment contains no items"))?;
            parcel.values = values;
            return Ok(());
        }
        if self.untracked_line_ids.is_empty() {
            return Err(order.log("Shipment must contain at least one item"));
        }
        values.set("tracktype", "");
        self.all.push(Parcel { values, line_ids: std::mem::take(&mut self.untracked_line_ids) });
        Ok(())
    }
}
