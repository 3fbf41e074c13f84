//! The kinds of record, and how each is laid out.

/// A kind of record. Each has a [`Layout`], and a table that is reached as `state[shape]`.
///
/// Only the public API speaks of a `Kind`, which names the four of these that a test can reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Shape {
    Product,
    StockSettings,
    ShippingRules,
    Uri,
    Attribute,
    AttributeOption,
    Variant,
    VariantChoice,
    VariantPart,
    KitPart,
    Image,
    ImageType,
    ProductImage,
    Category,
    Customer,
    Address,
    CreditEntry,
    BusinessAccount,
    Coupon,
    PriceGroup,
    FieldGroup,

    Order,
    Item,
    ItemOption,
    Charge,
    Shipment,
    Return,
    Payment,
    ItemDiscount,
    OptionDiscount,
    OrderCoupon,
    OrderDiscount,
    Note,
}

#[derive(Clone, Copy)]
pub(crate) enum Type {
    Int,
    /// Text of any length.
    Text,
    /// Text that the database cuts to this many characters.
    Char(usize),
    /// Text that a parameter must give as a valid code.
    Code,
    /// Text that a parameter may not give with more than this many bytes.
    Limited(usize),
    /// One of these words, which a parameter may give in any case.
    Choice(&'static [&'static str]),
    /// With its default.
    Flag(bool),
    /// Money with eight decimal places.
    Price,
    /// Money with two.
    Amount,
    /// A number with two decimal places that is not shown as money.
    Number,
    Weight,
    /// A time that replies show as an object of its parts.
    Time,
}

/// Columns, grouped by type.
pub(crate) type ColumnGroups = &'static [(Type, &'static [&'static str])];

pub(crate) struct Layout {
    /// The key under which replies give the record's id.
    pub(crate) id_key: Option<&'static str>,
    /// The column whose text is unique in the table.
    pub(crate) code_key: Option<&'static str>,
    /// Whether two codes that differ only in case are different.
    pub(crate) minds_case: bool,
    /// The column that names the record which this one belongs to, and is deleted with.
    pub(crate) owner: Option<(&'static str, Shape)>,
    /// The columns that every reply shows.
    pub(crate) columns: ColumnGroups,
    /// The columns that are stored, and shown only by code that asks for them.
    pub(crate) hidden: ColumnGroups,
    /// The keys of values that have no type, since only code of their own reads and writes them.
    pub(crate) untyped: &'static [&'static str],
    /// The columns of money or weight to which replies add no `formatted_` twin.
    pub(crate) unformatted: &'static [&'static str],
}

impl Layout {
    pub(crate) const PLAIN: Self = Self {
        id_key: Some("id"),
        code_key: None,
        minds_case: false,
        owner: None,
        columns: &[],
        hidden: &[],
        untyped: &[],
        unformatted: &[],
    };
}

/// The parts of an address: how a parameter's name ends, then the shipping and billing columns.
pub(crate) const ADDRESS: [(&str, &str, &str); 12] = [
    ("FirstName", "ship_fname", "bill_fname"),
    ("LastName", "ship_lname", "bill_lname"),
    ("Email", "ship_email", "bill_email"),
    ("Company", "ship_comp", "bill_comp"),
    ("Phone", "ship_phone", "bill_phone"),
    ("Fax", "ship_fax", "bill_fax"),
    ("Address1", "ship_addr1", "bill_addr1"),
    ("Address2", "ship_addr2", "bill_addr2"),
    ("City", "ship_city", "bill_city"),
    ("State", "ship_state", "bill_state"),
    ("Zip", "ship_zip", "bill_zip"),
    ("Country", "ship_cntry", "bill_cntry"),
];
