//! An order, its items, charges and payments with every key that Miva 26.01.01 writes, in its order.

use fastrand::Rng;

use super::values::{Exact, pick, product_name, quoted, time};
use crate::Totals;

const TAX_PERCENT: i64 = 8;
const ZERO: Exact = Exact(0);

pub fn render(id: i64, rng: &mut Rng, totals: &mut Totals) -> String {
    let (items, line_totals): (Vec<_>, Vec<_>) = (0..rng.i64(1..=5)).map(|line| item(id, line, rng, totals)).unzip();
    let subtotal = Exact(line_totals.iter().map(|total: &Exact| total.0).sum());
    let shipping = Exact::cents(rng.i64(495..2500));
    let tax = subtotal.percent(TAX_PERCENT);
    let total = Exact(subtotal.0 + shipping.0 + tax.0);
    // The order's total, its one payment and its two charges.
    totals.money += total.0 * 2 + shipping.0 + tax.0;
    let date = time(rng);
    let address = address(rng);
    let contact =
        |prefix| address.iter().map(move |(key, value)| format!(r#""{prefix}_{key}": {}"#, quoted(value.as_str())));
    let mut keys = vec![
        format!(r#""id": {id}, "pay_id": 41, "batch_id": {}, "status": 0, "pay_status": 200"#, id / 200),
        format!(r#""stk_status": 100, "dt_instock": 0, "orderdate": {date}"#),
        format!(r#""cust_id": {}, "ship_res": {}"#, rng.u32(..9000), rng.bool()),
    ];
    keys.extend(contact("ship").chain(contact("bill")));
    keys.extend([
        r#""ship_id": 57, "ship_data": "GROUND", "source": "shopper", "source_id": 0"#.to_owned(),
        total.amount("total"),
        shipping.amount("total_ship"),
        tax.amount("total_tax"),
        total.amount("total_auth"),
        total.amount("total_capt"),
        ZERO.amount("total_rfnd"),
        total.amount("net_capt"),
        format!(r#""pend_count": {}, "bord_count": 0, "note_count": 0, "dt_updated": {}"#, items.len(), date + 90),
        format!(r#""items": [{}]"#, items.join(",")),
        format!(
            r#""charges": [{},{}]"#,
            charge(id, id * 2, "SHIPPING", "Shipping: Ground", shipping),
            charge(id, id * 2 + 1, "TAX", "Sales Tax", tax)
        ),
        format!(r#""payments": [{}]"#, payment(id, date, total, rng)),
    ]);
    object(&keys)
}

fn object(keys: &[String]) -> String {
    format!("{{ {} }}", keys.join(", "))
}

fn address(rng: &mut Rng) -> [(&'static str, String); 12] {
    [
        ("fname", pick(rng, &["Ann", "José", "Priya", "Marcus", "Wei", "Christopher"]).to_owned()),
        ("lname", pick(rng, &["Smith", "O'Neill", "Nguyen", "Kowalski", "Patel"]).to_owned()),
        ("email", format!("shopper{}@example.com", rng.u32(..100_000))),
        ("comp", pick(rng, &["", "", "Example Supply Co."]).to_owned()),
        ("phone", format!("858-555-01{:02}", rng.u8(..100))),
        ("fax", String::new()),
        ("addr1", format!("{} {}", rng.u32(1..9999), pick(rng, &["Main Street", "Harbor View Drive", "Elm Court"]))),
        ("addr2", pick(rng, &["", "", "Suite 200"]).to_owned()),
        ("city", pick(rng, &["San Diego", "Springfield", "Portland"]).to_owned()),
        ("state", pick(rng, &["CA", "IL", "OR"]).to_owned()),
        ("zip", rng.u32(10_000..100_000).to_string()),
        ("cntry", "US".to_owned()),
    ]
}

/// The item and its total. One in three has an option.
fn item(order: i64, line: i64, rng: &mut Rng, totals: &mut Totals) -> (String, Exact) {
    let line = order * 5 + line;
    let product = rng.u32(1000..100_000);
    let name = product_name(rng);
    let price = Exact::price(rng);
    let quantity = rng.i64(1..=4);
    totals.characters += name.chars().count() as u64;
    totals.money += price.0;
    let total = Exact(price.0 * quantity).percent(100);
    let mut keys = vec![
        format!(r#""order_id": {order}, "line_id": {line}, "group_id": {line}, "parent_id": 0, "status": 0"#),
        format!(r#""subscrp_id": 0, "subterm_id": 0, "shpmnt_id": 0, "rma_id": 0, "product_id": {product}"#),
        format!(r#""dt_instock": 0, "code": "item-{product}", "name": {}, "sku": "SKU-{product:08}""#, quoted(&name)),
        format!(r#""type": "product", "retail": {price}, "base_price": {price}, "price": {price}"#),
        format!(r#""total": {total}, "formatted_total": "${}""#, total.rounded()),
        Exact::cents(rng.i64(5..4000)).weight(),
        format!(r#""taxable": true, {}"#, total.percent(TAX_PERCENT).amount("tax")),
        format!(r#""upsold": false, "quantity": {quantity}"#),
    ];
    if rng.u8(..3) == 0 {
        keys.push(format!(r#""options": [{}]"#, option(order, line, rng)));
    }
    (object(&keys), total)
}

fn option(order: i64, line: i64, rng: &mut Rng) -> String {
    let size = pick(rng, &["small", "medium", "large"]);
    object(&[
        format!(r#""id": {line}, "order_id": {order}, "line_id": {line}, "attr_id": 12, "attr_code": "size""#),
        format!(r#""attmpat_id": 0, "option_id": {}, "opt_code": "{size}""#, rng.u32(1..900)),
        format!(r#""retail": 0, "base_price": 0, "price": 0, {}, "data": "", "data_long": """#, ZERO.weight()),
        format!(r#""attr_prompt": "Size", "opt_prompt": "{size}", "attribute": "size", "value": "{size}""#),
    ])
}

fn charge(order: i64, id: i64, kind: &str, description: &str, amount: Exact) -> String {
    object(&[
        format!(r#""order_id": {order}, "charge_id": {id}, "module_id": 57, "type": "{kind}""#),
        format!(r#""descrip": "{description}""#),
        amount.amount("amount"),
        amount.amount("disp_amt"),
        format!(r#""tax_exempt": false, {}"#, ZERO.amount("tax")),
    ])
}

fn payment(order: i64, date: i64, amount: Exact, rng: &mut Rng) -> String {
    object(&[
        format!(r#""id": {order}, "order_id": {order}, "type": 5, "refnum": "{:016x}""#, rng.u64(..)),
        amount.amount("amount"),
        amount.amount("available"),
        format!(r#""dtstamp": {date}, "expires": 0, "pay_id": 41, "pay_secid": 0, "currency": "USD""#),
        format!(r#""environ": "production", "level": "", "cardbrand": "{}""#, pick(rng, &["visa", "amex"])),
    ])
}
