//! The columns of the catalog, of customers and of what is assigned to them, with the server's widths.

use crate::state::shape::Type::{Amount, Char, Choice, Code, Flag, Int, Limited, Number, Price, Text, Time, Weight};
use crate::state::shape::{Layout, Shape};

const OF_PRODUCT: Layout = Layout { owner: Some(("product_id", Shape::Product)), ..Layout::PLAIN };
const OF_VARIANT: Layout = Layout { id_key: None, owner: Some(("variant_id", Shape::Variant)), ..Layout::PLAIN };
const OF_CUSTOMER: Layout = Layout { owner: Some(("cust_id", Shape::Customer)), ..Layout::PLAIN };

pub(super) const PRODUCT: Layout = Layout {
    code_key: Some("code"),
    columns: &[
        (Code, &["code", "page_code"]),
        (Char(50), &["sku"]),
        (Char(100), &["name"]),
        (Char(254), &["thumbnail", "image", "page_title"]),
        (Price, &["price", "cost"]),
        (Weight, &["weight"]),
        (Flag(true), &["taxable", "active"]),
        (Flag(false), &["exsearch"]),
        (Int, &["page_id", "dt_created", "dt_updated"]),
    ],
    hidden: &[(Text, &["descrip"]), (Int, &["disp_order"])],
    untyped: &[
        "product_inventory",
        "cancat_id",
        "margin",
        "url",
        "image_ids",
        "subscriptionsettings",
        "subscriptionterms",
    ],
    ..Layout::PLAIN
};

pub(super) const STOCK_SETTINGS: Layout = Layout {
    id_key: None,
    columns: &[
        (Char(254), &["in_short", "low_short", "out_short"]),
        (Text, &["in_long", "low_long", "out_long", "ltd_long", "low_track", "out_track", "out_hide"]),
        (Int, &["low_level", "out_level"]),
        (Flag(true), &["low_lvl_d", "out_lvl_d"]),
    ],
    ..OF_PRODUCT
};

pub(super) const SHIPPING_RULES: Layout = Layout {
    id_key: None,
    columns: &[
        (Int, &["product_id"]),
        (Flag(false), &["ownpackage", "limitmeths"]),
        (Number, &["width", "length", "height"]),
        (Limited(2), &["origcntry"]),
        (Limited(15), &["hscode"]),
        (Limited(10), &["nmfcclass", "nmfccode"]),
    ],
    untyped: &["methods"],
    ..OF_PRODUCT
};

pub(super) const URI: Layout = Layout {
    code_key: Some("uri"),
    columns: &[
        (Char(254), &["uri"]),
        (Code, &["screen", "page_code"]),
        (Int, &["store_id", "cat_id", "product_id", "feed_id", "status"]),
        (Flag(false), &["canonical"]),
    ],
    ..OF_PRODUCT
};

pub(super) const ATTRIBUTE: Layout = Layout {
    columns: &[
        (Int, &["product_id", "default_id", "disp_order", "attemp_id"]),
        (Code, &["code"]),
        (Choice(&["radio", "select", "checkbox", "text", "memo", "template", "swatch-select"]), &["type"]),
        (Text, &["prompt"]),
        (Price, &["price", "cost"]),
        (Weight, &["weight"]),
        (Flag(false), &["required", "inventory"]),
        (Limited(254), &["image"]),
    ],
    untyped: &["attributes"],
    ..OF_PRODUCT
};

pub(super) const ATTRIBUTE_OPTION: Layout = Layout {
    owner: Some(("attr_id", Shape::Attribute)),
    columns: &[
        (Int, &["product_id", "attr_id", "disp_order"]),
        (Code, &["code"]),
        (Text, &["prompt"]),
        (Price, &["price", "cost"]),
        (Weight, &["weight"]),
        (Limited(254), &["image"]),
    ],
    ..Layout::PLAIN
};

/// A product's default variant, which replies number 0, has the product's id with a minus sign.
/// `method` says where its price, cost and weight come from: 0 the product, 1 its own columns, 2 its parts.
pub(super) const VARIANT: Layout = Layout {
    id_key: Some("variant_id"),
    columns: &[(Int, &["product_id"])],
    hidden: &[(Int, &["method"]), (Price, &["price", "cost"]), (Weight, &["weight"])],
    ..OF_PRODUCT
};

/// One of the options that together choose a variant. A checkbox has the `option_id` 1 or 0.
pub(super) const VARIANT_CHOICE: Layout =
    Layout { columns: &[(Int, &["attr_id", "attmpat_id", "option_id"])], ..OF_VARIANT };

/// `part_id` is a product's id.
pub(super) const VARIANT_PART: Layout = Layout { hidden: &[(Int, &["part_id", "quantity"])], ..OF_VARIANT };

pub(super) const KIT_PART: Layout =
    Layout { id_key: None, hidden: &[(Int, &["attr_id", "option_id", "part_id", "quantity"])], ..OF_PRODUCT };

pub(super) const IMAGE: Layout = Layout {
    code_key: Some("image"),
    // It names a file, and the server finds its row by a hash of the name.
    minds_case: true,
    columns: &[(Char(254), &["image"]), (Int, &["width", "height"])],
    hidden: &[(Text, &["digest"])],
    ..Layout::PLAIN
};

pub(super) const IMAGE_TYPE: Layout =
    Layout { code_key: Some("code"), columns: &[(Code, &["code"]), (Char(254), &["descrip"])], ..Layout::PLAIN };

pub(super) const PRODUCT_IMAGE: Layout =
    Layout { columns: &[(Int, &["product_id", "image_id", "type_id", "disp_order"])], ..OF_PRODUCT };

pub(super) const CATEGORY: Layout = Layout {
    code_key: Some("code"),
    columns: &[
        (Code, &["code", "page_code"]),
        (Char(100), &["name"]),
        (Char(254), &["page_title"]),
        (Flag(true), &["active"]),
        (Int, &["parent_id", "agrpcount", "page_id", "dt_created", "dt_updated"]),
        (Int, &["depth"]),
    ],
    hidden: &[(Int, &["disp_order"])],
    untyped: &["url"],
    ..Layout::PLAIN
};

pub(super) const CUSTOMER: Layout = Layout {
    code_key: Some("login"),
    columns: &[
        (Code, &["login"]),
        (Char(254), &["pw_email"]),
        (Flag(true), &["ship_res"]),
        (Flag(false), &["tax_exempt"]),
        (Amount, &["credit", "order_avg", "order_tot"]),
        (Int, &["account_id", "ship_id", "bill_id", "order_cnt", "note_count"]),
        (Int, &["dt_created", "dt_updated", "dt_login", "dt_pwchg"]),
        (Char(50), &["ship_fname", "ship_lname", "ship_comp", "ship_phone", "ship_fax"]),
        (Char(50), &["bill_fname", "bill_lname", "bill_comp", "bill_phone", "bill_fax"]),
        (Char(50), &["ship_city", "ship_state", "ship_zip", "ship_cntry"]),
        (Char(50), &["bill_city", "bill_state", "bill_zip", "bill_cntry"]),
        (Char(100), &["ship_addr1", "ship_addr2", "bill_addr1", "bill_addr2"]),
        (Char(254), &["ship_email", "bill_email"]),
    ],
    untyped: &["password"],
    ..Layout::PLAIN
};

pub(super) const CUSTOMER_ADDRESS: Layout = Layout {
    columns: &[
        (Int, &["cust_id"]),
        (Char(254), &["descrip", "email"]),
        (Char(50), &["fname", "lname", "comp", "phone", "fax", "city", "state", "zip", "cntry"]),
        (Char(100), &["addr1", "addr2"]),
        (Flag(false), &["resdntl"]),
    ],
    ..OF_CUSTOMER
};

pub(super) const CREDIT_ENTRY: Layout = Layout {
    columns: &[
        (Int, &["user_id", "cust_id", "order_id", "dtstamp"]),
        (Char(100), &["txref"]),
        (Char(254), &["descrip"]),
        (Amount, &["amount"]),
    ],
    ..OF_CUSTOMER
};

pub(super) const BUSINESS_ACCOUNT: Layout = Layout {
    code_key: Some("title"),
    columns: &[
        (Char(254), &["title"]),
        (Flag(false), &["tax_exempt"]),
        (Int, &["order_cnt", "note_count"]),
        (Amount, &["order_avg", "order_tot"]),
    ],
    ..Layout::PLAIN
};

pub(super) const COUPON: Layout = Layout {
    code_key: Some("code"),
    columns: &[
        (Code, &["code"]),
        (Char(254), &["descrip"]),
        (Choice(&["A", "X", "L"]), &["custscope"]),
        (Time, &["dt_start", "dt_end"]),
        (Int, &["max_use", "max_per", "use_count"]),
        (Flag(true), &["active"]),
    ],
    ..Layout::PLAIN
};

pub(super) const PRICE_GROUP: Layout = Layout {
    code_key: Some("name"),
    columns: &[
        (Char(100), &["name"]),
        (Char(254), &["descrip"]),
        (Choice(&["C", "X", "L", "A"]), &["custscope"]),
        (Choice(&["R", "C", "D", "M"]), &["rate"]),
        (Flag(false), &["exclusion"]),
        (Flag(true), &["display"]),
        (Time, &["dt_start", "dt_end"]),
        (Int, &["qmn_quan", "qmx_quan", "bmn_quan", "bmx_quan", "priority"]),
        (Number, &["discount", "markup", "qmn_subtot", "qmx_subtot", "bmn_subtot", "bmx_subtot"]),
        (Number, &["qmn_weight", "qmx_weight", "bmn_weight", "bmx_weight"]),
    ],
    hidden: &[(Int, &["module_id"])],
    ..Layout::PLAIN
};

/// A group of custom fields, which only the admin shows.
pub(super) const FIELD_GROUP: Layout = Layout { code_key: Some("code"), hidden: &[(Text, &["code"])], ..Layout::PLAIN };
