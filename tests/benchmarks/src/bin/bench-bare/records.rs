//! A field for every key that the server writes. Unknown keys are refused, so none is skipped unnoticed.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use serde_json::value::RawValue;

/// A JSON number that never passes through `f64`.
pub struct Exact(pub Decimal);

impl<'de> Deserialize<'de> for Exact {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Decimal::from_str_exact(<&RawValue>::deserialize(deserializer)?.get()).map(Self).map_err(de::Error::custom)
    }
}

impl Serialize for Exact {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let digits = self.0.array_string();
        serde_json::from_str::<&RawValue>(digits.as_ref()).map_err(ser::Error::custom)?.serialize(serializer)
    }
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Product {
    pub id: i64,
    disp_order: i64,
    code: String,
    sku: String,
    pub name: String,
    thumbnail: String,
    image: String,
    pub price: Exact,
    formatted_price: String,
    cost: Exact,
    profit: Exact,
    margin: Exact,
    formatted_cost: String,
    page_code: String,
    page_id: i64,
    descrip: Option<String>,
    product_inventory_active: Option<bool>,
    product_inventory: Option<i64>,
    weight: Exact,
    formatted_weight: String,
    taxable: bool,
    active: bool,
    exsearch: bool,
    page_title: String,
    dt_created: i64,
    dt_updated: i64,
    #[serde(rename = "CustomField_Values")]
    custom_fields: Option<BTreeMap<String, BTreeMap<String, String>>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(dead_code, reason = "every field is decoded, and few are added up")]
pub struct Order {
    pub id: i64,
    pay_id: i64,
    batch_id: i64,
    status: i64,
    pay_status: i64,
    stk_status: i64,
    dt_instock: i64,
    orderdate: i64,
    cust_id: i64,
    ship_res: bool,
    ship_fname: String,
    ship_lname: String,
    ship_email: String,
    ship_comp: String,
    ship_phone: String,
    ship_fax: String,
    ship_addr1: String,
    ship_addr2: String,
    ship_city: String,
    ship_state: String,
    ship_zip: String,
    ship_cntry: String,
    bill_fname: String,
    bill_lname: String,
    bill_email: String,
    bill_comp: String,
    bill_phone: String,
    bill_fax: String,
    bill_addr1: String,
    bill_addr2: String,
    bill_city: String,
    bill_state: String,
    bill_zip: String,
    bill_cntry: String,
    ship_id: i64,
    ship_data: String,
    source: String,
    source_id: i64,
    pub total: Exact,
    formatted_total: String,
    total_ship: Exact,
    formatted_total_ship: String,
    total_tax: Exact,
    formatted_total_tax: String,
    total_auth: Exact,
    formatted_total_auth: String,
    total_capt: Exact,
    formatted_total_capt: String,
    total_rfnd: Exact,
    formatted_total_rfnd: String,
    net_capt: Exact,
    formatted_net_capt: String,
    pend_count: i64,
    bord_count: i64,
    note_count: i64,
    dt_updated: i64,
    pub items: Vec<Item>,
    pub charges: Vec<Charge>,
    pub payments: Vec<Payment>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(dead_code, reason = "every field is decoded, and few are added up")]
pub struct Item {
    order_id: i64,
    line_id: i64,
    group_id: i64,
    parent_id: i64,
    status: i64,
    subscrp_id: i64,
    subterm_id: i64,
    shpmnt_id: i64,
    rma_id: i64,
    product_id: i64,
    dt_instock: i64,
    code: String,
    pub name: String,
    sku: String,
    r#type: String,
    retail: Exact,
    base_price: Exact,
    pub price: Exact,
    total: Exact,
    formatted_total: String,
    weight: Exact,
    formatted_weight: String,
    taxable: bool,
    tax: Exact,
    formatted_tax: String,
    upsold: bool,
    quantity: i64,
    options: Option<Vec<ItemOption>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(dead_code, reason = "every field is decoded, and few are added up")]
pub struct ItemOption {
    id: i64,
    order_id: i64,
    line_id: i64,
    attr_id: i64,
    attr_code: String,
    attmpat_id: i64,
    option_id: i64,
    opt_code: String,
    retail: Exact,
    base_price: Exact,
    price: Exact,
    weight: Exact,
    formatted_weight: String,
    data: String,
    data_long: String,
    attr_prompt: String,
    opt_prompt: String,
    attribute: String,
    value: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(dead_code, reason = "every field is decoded, and few are added up")]
pub struct Charge {
    order_id: i64,
    charge_id: i64,
    module_id: i64,
    r#type: String,
    descrip: String,
    pub amount: Exact,
    formatted_amount: String,
    disp_amt: Exact,
    formatted_disp_amt: String,
    tax_exempt: bool,
    tax: Exact,
    formatted_tax: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(dead_code, reason = "every field is decoded, and few are added up")]
pub struct Payment {
    id: i64,
    order_id: i64,
    r#type: i64,
    refnum: String,
    pub amount: Exact,
    formatted_amount: String,
    available: Exact,
    formatted_available: String,
    dtstamp: i64,
    expires: i64,
    pay_id: i64,
    pay_secid: i64,
    currency: String,
    environ: String,
    level: String,
    cardbrand: String,
}
