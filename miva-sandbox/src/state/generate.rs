//! Made-up records, which depend only on their ids.

use rust_decimal::Decimal;

use super::{OPENING_TIME, Record, Shape, State};

fn price(id: i64) -> Decimal {
    Decimal::new(199 + id * 37 % 9_800, 2)
}

impl State {
    pub(crate) fn generate(&mut self, shape: Shape, count: usize) {
        self.tracks_stock |= shape == Shape::Product && count > 0;
        for _ in 0..count {
            let mut record = self.draft_dated(shape, OPENING_TIME);
            let id = record.id;
            match shape {
                Shape::Product => {
                    record.set("name", format!("Product {id}"));
                    record.set("sku", format!("SKU-{id:06}"));
                    record.set("price", price(id));
                    record.set("active", id % 10 != 0);
                    record.set_stock(Some(id % 100));
                }
                Shape::Category => record.set("name", format!("Category {id}")),
                Shape::Customer => {
                    record.set("pw_email", format!("customer{id}@example.com"));
                    record.set("ship_fname", "Customer");
                    record.set("ship_lname", id.to_string());
                }
                Shape::Order => {
                    self.generate_order(record);
                    continue;
                }
                _ => {}
            }
            if let Some(key) = record.shape.layout().code_key {
                let mut code = format!("GEN-{id:06}");
                while self[shape].find(&code).is_some() {
                    code.push('X');
                }
                record.set(key, code);
            }
            self.save(record);
        }
    }

    fn generate_order(&mut self, mut order: Record) {
        let mut item = self.draft_line(Shape::Item);
        let pick = |count: usize| usize::try_from(order.id).ok()?.checked_rem(count);
        let products = self[Shape::Product].rows();
        let customers = self[Shape::Customer].rows();
        let customer = pick(customers.len()).map(|at| &customers[at]);
        match pick(products.len()).map(|at| &products[at]) {
            Some(product) => {
                item.set("product_id", product.id);
                for key in ["code", "name", "sku", "price", "weight"] {
                    item.set(key, product.get(key));
                }
            }
            None => {
                item.set("code", "MISC");
                item.set("name", "Miscellaneous");
                item.set("price", price(order.id));
            }
        }
        item.set("quantity", order.id % 3 + 1);
        if let Some(customer) = customer {
            order.set("cust_id", customer.id);
            for key in ["ship_fname", "ship_lname"] {
                order.set(key, customer.get(key));
            }
        }
        item.work_out_item_total();
        order.parts.push(item);
        order.work_out_totals();
        order.work_out_status();
        self.workflows.queue_new_order(&mut order);
        self.save(order);
    }
}
