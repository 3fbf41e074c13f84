//! The columns of orders and of what belongs to them.

use crate::state::shape::Layout;
use crate::state::shape::Type::{Amount, Char, Flag, Int, Price, Text, Weight};

pub(crate) const ORDER: Layout = Layout {
    columns: &[
        (Int, &["status", "pay_status", "stk_status", "cust_id", "pay_id", "batch_id", "ship_id"]),
        (Int, &["orderdate", "dt_instock", "dt_updated", "source_id"]),
        (Int, &["pend_count", "bord_count", "note_count"]),
        (Amount, &["total", "total_ship", "total_tax", "total_auth", "total_capt", "total_rfnd", "net_capt"]),
        (Text, &["ship_data", "source"]),
        (Flag(true), &["ship_res"]),
        (Char(50), &["ship_fname", "ship_lname", "ship_comp", "ship_phone", "ship_fax"]),
        (Char(50), &["bill_fname", "bill_lname", "bill_comp", "bill_phone", "bill_fax"]),
        (Char(50), &["ship_city", "ship_state", "ship_zip", "ship_cntry"]),
        (Char(50), &["bill_city", "bill_state", "bill_zip", "bill_cntry"]),
        (Char(100), &["ship_addr1", "ship_addr2", "bill_addr1", "bill_addr2"]),
        (Char(254), &["ship_email", "bill_email"]),
    ],
    ..Layout::PLAIN
};

pub(crate) const ITEM: Layout = Layout {
    id_key: Some("line_id"),
    unformatted: &["retail", "base_price", "price"],
    columns: &[
        (Text, &["code", "name", "sku", "type"]),
        (Int, &["order_id", "status", "quantity", "product_id", "shpmnt_id", "dt_instock"]),
        (Int, &["group_id", "parent_id", "subscrp_id", "subterm_id", "rma_id"]),
        (Price, &["retail", "base_price", "price", "total"]),
        (Amount, &["tax"]),
        (Weight, &["weight"]),
        (Flag(true), &["taxable"]),
        (Flag(false), &["upsold"]),
    ],
    ..Layout::PLAIN
};

pub(crate) const ITEM_OPTION: Layout = Layout {
    unformatted: &["retail", "base_price", "price"],
    columns: &[
        (Text, &["attr_code", "opt_code", "data", "data_long", "attr_prompt", "opt_prompt"]),
        (Int, &["order_id", "line_id", "attr_id", "attmpat_id", "option_id"]),
        (Price, &["retail", "base_price", "price"]),
        (Weight, &["weight"]),
    ],
    ..Layout::PLAIN
};

pub(crate) const CHARGE: Layout = Layout {
    id_key: Some("charge_id"),
    columns: &[
        (Text, &["type", "descrip"]),
        (Int, &["order_id", "module_id"]),
        (Amount, &["amount", "disp_amt", "tax"]),
        (Flag(false), &["tax_exempt"]),
    ],
    ..Layout::PLAIN
};

pub(crate) const SHIPMENT: Layout = Layout {
    columns: &[
        (Text, &["code", "tracknum", "tracktype", "tracklink"]),
        (Int, &["order_id", "status", "batch_id", "labelcount", "ship_date"]),
        (Weight, &["weight"]),
        (Amount, &["cost"]),
    ],
    ..Layout::PLAIN
};
