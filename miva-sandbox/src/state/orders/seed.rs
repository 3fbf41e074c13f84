//! Reads the orders of a seed.

use crate::state::seed::{chosen_id, object, objects, read_columns};
use crate::state::{Record, Shape, State};
use crate::wire::{Input, Refusal};

/// The keys of a reply beside the stored columns. They are read separately, worked out or not kept.
#[rustfmt::skip]
pub(in crate::state) fn other_keys(shape: Shape) -> &'static [&'static str] {
    match shape {
        Shape::Order => &[
            "CustomField_Values", "items", "charges", "shipments", "customer", "cust_login", "cust_pw_email",
            "business_title", "ship_method", "payment_module", "coupons", "discounts", "payments", "notes",
            "returns",
        ],
        Shape::Item => &[
            "options", "shipment", "discounts", "parts", "subscription", "rma_code", "rma_dt_issued",
            "rma_dt_recvd",
        ],
        Shape::ItemOption => &["attribute", "value", "discounts"],
        _ => &[],
    }
}

impl State {
    fn import_line(&mut self, shape: Shape, input: &Input<'_>) -> Result<Record, Refusal> {
        let mut line = self.draft_line(shape);
        if let Some(id) = chosen_id(input, shape)? {
            self.number_line(&mut line, id);
        }
        read_columns(&mut line, input)?;
        Ok(line)
    }

    pub(in crate::state) fn import_lines(&mut self, order: &mut Record, input: &Input<'_>) -> Result<(), Refusal> {
        for (key, shape) in [("items", Shape::Item), ("charges", Shape::Charge)] {
            order.parts.retain(|part| part.shape != shape || !input.has(key));
        }
        let mut shipments: Vec<Record> = Vec::new();
        for given in objects(input, "items")? {
            let mut item = self.import_line(Shape::Item, &given)?;
            if !given.has("quantity") {
                item.set("quantity", 1);
            }
            if let Some(product) = self[Shape::Product].find(item.text("code")) {
                item.describe(product, &given);
            }
            for option in objects(&given, "options")? {
                item.parts.push(self.import_line(Shape::ItemOption, &option)?);
            }
            if let Some(shipment) = given.value("shipment") {
                let shipment = self.import_shipment(order, &object(&shipment)?, &shipments)?;
                item.set("shpmnt_id", shipment.id);
                shipments.push(shipment);
            }
            order.parts.push(item);
        }
        for given in objects(input, "charges")? {
            let mut charge = self.import_line(Shape::Charge, &given)?;
            if !given.has("disp_amt") {
                charge.set("disp_amt", charge.decimal("amount"));
            }
            order.parts.push(charge);
        }
        for shipment in shipments {
            self[Shape::Shipment].save(shipment);
        }
        Ok(())
    }

    /// Items that give the same shipment `id` share that shipment.
    fn import_shipment(&self, order: &Record, input: &Input<'_>, unsaved: &[Record]) -> Result<Record, Refusal> {
        let next_ids = unsaved.iter().map(|shipment| shipment.id + 1);
        let next_id = next_ids.fold(self[Shape::Shipment].next_id(), i64::max);
        let id = chosen_id(input, Shape::Shipment)?.unwrap_or(next_id);
        if self[Shape::Shipment].get(id).is_some_and(|other| other.int("order_id") != order.id) {
            return Err(Refusal::input(input.path("id"), format!("The id {id} is taken")));
        }
        let mut shipment = Record::new(Shape::Shipment, id);
        read_columns(&mut shipment, input)?;
        Ok(shipment)
    }
}

impl Record {
    /// Fills in from the catalog what a seeded item leaves out.
    fn describe(&mut self, product: &Self, given: &Input<'_>) {
        let columns = ["name", "sku", "price", "weight", "taxable"];
        let mut defaults: Vec<_> = columns.map(|key| (key, product.get(key))).into();
        defaults.extend([
            ("product_id", product.id.into()),
            ("type", "product".into()),
            ("retail", product.get("price")),
            ("base_price", product.get("price")),
        ]);
        for (key, value) in defaults.into_iter().filter(|(key, _)| !given.has(key)) {
            self.set(key, value);
        }
    }
}
