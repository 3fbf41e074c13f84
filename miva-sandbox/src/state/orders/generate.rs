//! Made-up orders, which depend only on their ids.

use crate::state::generate::price;
use crate::state::{Record, Shape, State};

impl State {
    pub(in crate::state) fn generate_order(&mut self, mut order: Record) {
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
