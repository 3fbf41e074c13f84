//! The columns of orders and of what belongs to them.

use crate::state::shape::Type::{Amount, Char, Flag, Int, Price, Text, Weight};
use crate::state::shape::{Layout, Shape};

const OF_ORDER: Layout = Layout { owner: Some(("order_id", Shape::Order)), ..Layout::PLAIN };

pub(super) const ORDER: Layout = Layout {
    columns: &[
        (Int, &["status", "pay_status", "stk_status", "cust_id", "pay_id", "batch_id", "ship_id"]),
        (Int, &["orderdate", "dt_instock", "dt_updated", "source_id"]),
        (Int, &["pend_count", "bord_count", "note_count"]),
        (Amount, &["total", "total_ship", "total_tax", "total_auth", "total_capt", "total_rfnd", "net_capt"]),
        (Char(100), &["ship_data"]),
        (Char(20), &["source"]),
        (Flag(true), &["ship_res"]),
        (Char(50), &["ship_fname", "ship_lname", "ship_comp", "ship_phone", "ship_fax"]),
        (Char(50), &["bill_fname", "bill_lname", "bill_comp", "bill_phone", "bill_fax"]),
        (Char(50), &["ship_city", "ship_state", "ship_zip", "ship_cntry"]),
        (Char(50), &["bill_city", "bill_state", "bill_zip", "bill_cntry"]),
        (Char(100), &["ship_addr1", "ship_addr2", "bill_addr1", "bill_addr2"]),
        (Char(254), &["ship_email", "bill_email"]),
    ],
    untyped: &[
        "ship_method",
        "payment_module",
        "stated_cust_id",
        "customer",
        "cust_login",
        "cust_pw_email",
        "business_title",
    ],
    ..Layout::PLAIN
};

pub(super) const ITEM: Layout = Layout {
    id_key: Some("line_id"),
    unformatted: &["retail", "base_price", "price"],
    columns: &[
        (Char(50), &["code", "sku"]),
        (Char(100), &["name"]),
        (Char(20), &["type"]),
        (Int, &["order_id", "status", "quantity", "product_id", "shpmnt_id", "dt_instock"]),
        (Int, &["group_id", "parent_id", "subscrp_id", "subterm_id", "rma_id"]),
        (Price, &["retail", "base_price", "price", "total"]),
        (Amount, &["tax"]),
        (Weight, &["weight"]),
        (Flag(true), &["taxable"]),
        (Flag(false), &["upsold"]),
    ],
    untyped: &["parts", "subscription"],
    ..Layout::PLAIN
};

/// Only a seed stores the prompts; otherwise they are the catalog's.
pub(super) const ITEM_OPTION: Layout = Layout {
    unformatted: &["retail", "base_price", "price"],
    columns: &[
        (Char(50), &["attr_code", "opt_code"]),
        (Text, &["data", "data_long"]),
        (Int, &["order_id", "line_id", "attr_id", "attmpat_id", "option_id"]),
        (Price, &["retail", "base_price", "price"]),
        (Weight, &["weight"]),
    ],
    hidden: &[(Text, &["attr_prompt", "opt_prompt"])],
    ..Layout::PLAIN
};

pub(super) const ITEM_DISCOUNT: Layout = Layout {
    id_key: None,
    unformatted: &["discount"],
    columns: &[
        (Int, &["order_id", "line_id", "pgrp_id"]),
        (Flag(false), &["display"]),
        (Text, &["descrip"]),
        (Price, &["discount"]),
    ],
    ..Layout::PLAIN
};

pub(super) const OPTION_DISCOUNT: Layout = Layout {
    columns: &[
        (Int, &["order_id", "line_id", "lineopt_id", "attr_id", "attmpat_id", "pgrp_id"]),
        (Flag(false), &["display"]),
        (Text, &["descrip"]),
        (Price, &["discount"]),
    ],
    ..ITEM_DISCOUNT
};

pub(super) const CHARGE: Layout = Layout {
    id_key: Some("charge_id"),
    columns: &[
        (Char(50), &["type"]),
        (Char(100), &["descrip"]),
        (Int, &["order_id", "module_id"]),
        (Amount, &["amount", "disp_amt", "tax"]),
        (Flag(false), &["tax_exempt"]),
    ],
    ..Layout::PLAIN
};

pub(super) const ORDER_COUPON: Layout = Layout {
    id_key: None,
    unformatted: &["total"],
    columns: &[(Int, &["order_id", "coupon_id"]), (Text, &["code", "descrip"]), (Price, &["total"])],
    ..Layout::PLAIN
};

/// A price group that applies to an order, perhaps through a coupon.
pub(super) const ORDER_DISCOUNT: Layout = Layout {
    columns: &[(Int, &["order_id", "pgrp_id"]), (Text, &["name", "descrip"]), (Price, &["total"])],
    hidden: &[(Int, &["coupon_id", "priority"])],
    ..ORDER_COUPON
};

pub(super) const NOTE: Layout = Layout {
    columns: &[
        (Int, &["cust_id", "account_id", "order_id", "user_id", "dtstamp"]),
        (Text, &["notetext", "cust_login", "business_title", "admin_user"]),
    ],
    ..Layout::PLAIN
};

/// An item shows its shipment in another form than lists do, and the hidden columns are where the two differ.
pub(super) const SHIPMENT: Layout = Layout {
    columns: &[
        (Char(50), &["code", "tracktype"]),
        (Char(100), &["tracknum"]),
        (Text, &["tracklink"]),
        (Int, &["order_id", "status", "labelcount", "ship_date"]),
        (Amount, &["cost"]),
    ],
    hidden: &[(Int, &["batch_id"]), (Weight, &["weight"])],
    ..OF_ORDER
};

pub(super) const RETURN: Layout =
    Layout { columns: &[(Text, &["code"]), (Int, &["order_id", "status", "dt_issued", "dt_recvd"])], ..OF_ORDER };

/// An order shows its payments in another form than the list of all does, and the hidden columns are where they differ.
pub(super) const PAYMENT: Layout = Layout {
    columns: &[
        (Int, &["order_id", "type", "dtstamp"]),
        (Text, &["refnum", "currency", "environ", "level", "cardbrand"]),
        (Amount, &["amount", "available"]),
    ],
    hidden: &[(Int, &["expires", "pay_id", "pay_secid"]), (Text, &["ip"])],
    untyped: &["decrypt_status", "decrypt_error", "description", "module", "data"],
    ..OF_ORDER
};
