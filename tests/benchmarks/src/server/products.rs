//! A product with every key that Miva 26.01.01 writes, in its order.

use fastrand::Rng;

use super::values::{Exact, pick, product_name, quoted, time};
use crate::Totals;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Columns {
    Basic,
    /// With the on-demand columns that the `export` example asks for.
    Export,
}

pub fn render(id: i64, columns: Columns, rng: &mut Rng, totals: &mut Totals) -> String {
    let name = product_name(rng);
    let price = Exact::price(rng);
    totals.characters += name.chars().count() as u64;
    totals.money += price.0;
    let cost = price.percent(rng.i64(30..80));
    let profit = Exact(price.0 - cost.0);
    let created = time(rng);
    let mut keys = vec![
        format!(r#""id": {id}, "disp_order": {}, "code": "item-{id}""#, id + 4),
        format!(r#""sku": "SKU-{:08}", "name": {}"#, rng.u32(..100_000_000), quoted(&name)),
        format!(
            r#""thumbnail": "graphics/00000001/item-{id}_120x120.jpg", "image": "graphics/00000001/item-{id}.jpg""#
        ),
        format!(r#""price": {price}, "formatted_price": "${}", "cost": {cost}"#, price.rounded()),
        format!(r#""profit": {profit}, "margin": {}"#, Exact::cents(profit.0 * 10_000 / price.0)),
        format!(r#""formatted_cost": "${}", "page_code": "", "page_id": 0"#, cost.rounded()),
    ];
    if columns == Columns::Export {
        let care = "Made to last through daily use, and easy to clean with a damp cloth. ".repeat(rng.usize(1..6));
        keys.push(format!(r#""descrip": {}"#, quoted(&format!("<p class=\"lead\">{name}</p>\n<p>{care}</p>"))));
        keys.push(format!(r#""product_inventory_active": true, "product_inventory": {}"#, rng.u32(..900)));
    }
    keys.extend([
        Exact::cents(rng.i64(5..4000)).weight(),
        format!(r#""taxable": {}, "active": {}, "exsearch": false"#, rng.u8(..10) > 0, rng.u8(..10) > 0),
        format!(r#""page_title": {}"#, quoted(if rng.bool() { &name } else { "" })),
        format!(r#""dt_created": {created}, "dt_updated": {}"#, created + rng.i64(0..5_000_000)),
    ]);
    if columns == Columns::Export {
        let brand = pick(rng, &["Northwind", "Acme", "Bluebird"]);
        let upc = rng.u64(..1_000_000_000_000);
        keys.push(format!(
            r#""CustomField_Values": {{ "customfields": {{ "brand": "{brand}", "upc": "{upc:012}" }} }}"#
        ));
    }
    format!("{{ {} }}", keys.join(", "))
}
