//! Finds the record that a call names. The first way of naming it that is present wins.

use super::Context;
use crate::json::Json;
use crate::state::{Record, Shape, State, Table};
use crate::wire::{Input, Refusal};

/// How a function names a record: by id, then by each code parameter. Each way has its error code.
pub(super) struct Ways {
    pub(super) noun: &'static str,
    pub(super) id: (&'static str, &'static str),
    pub(super) codes: &'static [(&'static str, &'static str)],
    /// The error when no way is used.
    pub(super) unnamed: (&'static str, &'static str),
}

const PRODUCT: Ways = Ways {
    noun: "Product",
    id: ("Product_ID", "MER-JSN-PRD-00070"),
    codes: &[("Edit_Product", "MER-JSN-PRD-00013"), ("Product_Code", "MER-JSN-PRD-00014")],
    unnamed: ("MER-JSN-PRD-00073", "One of Product_ID, Edit_Product, Product_Code or Product_SKU"),
};

const CATEGORY: Ways = Ways {
    noun: "Category",
    id: ("Category_ID", "MER-JSN-CAT-00030"),
    codes: &[("Edit_Category", "MER-JSN-CAT-00031"), ("Category_Code", "MER-JSN-CAT-00032")],
    unnamed: ("MER-JSN-CAT-00033", "One of Category_ID, Edit_Category or Category_Code"),
};

pub(super) const CUSTOMER: Ways = Ways {
    noun: "Customer",
    id: ("Customer_ID", "MER-CUS-JSN-00001"),
    codes: &[("Edit_Customer", "MER-CUS-JSN-00002"), ("Customer_Login", "MER-CUS-JSN-00056")],
    unnamed: ("MER-CUS-JSN-00057", "One of Customer_ID, Edit_Customer or Customer_Login"),
};

const ADDRESS: Ways = Ways {
    noun: "Customer Address",
    id: ("Address_ID", "MER-CUS-JSN-00070"),
    codes: &[("CustomerAddress_ID", "MER-CUS-JSN-00071")],
    unnamed: ("MER-CUS-JSN-00072", "One of Address_ID or CustomerAddress_ID"),
};

const CREDIT_ENTRY: Ways = Ways {
    noun: "Customer credit history",
    id: ("CustomerCreditHistory_ID", "MER-CUS-JSN-00008"),
    codes: &[],
    unnamed: ("MER-CUS-JSN-00069", "CustomerCreditHistory_ID"),
};

const BUSINESS_ACCOUNT: Ways = Ways {
    noun: "Business account",
    id: ("BusinessAccount_ID", "MER-CUS-JSN-00019"),
    codes: &[("Edit_BusinessAccount", "MER-CUS-JSN-00066"), ("BusinessAccount_Title", "MER-CUS-JSN-00030")],
    unnamed: ("MER-CUS-JSN-00031", "One of BusinessAccount_ID, Edit_BusinessAccount or BusinessAccount_Title"),
};

const COUPON: Ways = Ways {
    noun: "Coupon",
    id: ("Coupon_ID", "MER-PGR-JSN-00015"),
    codes: &[("Edit_Coupon", "MER-PGR-JSN-00103"), ("Coupon_Code", "MER-PGR-JSN-00104")],
    unnamed: ("MER-PGR-JSN-00105", "One of Coupon_ID, Edit_Coupon or Coupon_Code"),
};

const PRICE_GROUP: Ways = Ways {
    noun: "Price group",
    id: ("PriceGroup_ID", "MER-PGR-JSN-00006"),
    codes: &[("Edit_PriceGroup", "MER-PGR-JSN-00106"), ("PriceGroup_Name", "MER-PGR-JSN-00101")],
    unnamed: ("MER-PGR-JSN-00102", "One of PriceGroup_ID, Edit_PriceGroup or PriceGroup_Name"),
};

const URI: Ways = Ways {
    noun: "URI",
    id: ("URI_ID", "MER-URI-JSN-00032"),
    codes: &[("Edit_URI", "MER-URI-JSN-00033"), ("URI", "MER-URI-JSN-00034")],
    unnamed: ("MER-URI-JSN-00035", "One of URI_ID, Edit_URI, or URI"),
};

const ORDER: Ways = Ways {
    noun: "Order",
    id: ("Order_ID", "MER-JSN-ORD-00025"),
    codes: &[],
    unnamed: ("MER-JSN-ORD-00058", "Order_ID"),
};

impl Ways {
    /// `None` if the call uses none of the ways.
    pub(super) fn try_find<T>(
        &self,
        input: &Input<'_>,
        by_id: impl Fn(i64) -> Option<T>,
        by_code: impl Fn(&str) -> Option<T>,
    ) -> Option<Result<T, Refusal>> {
        let (found, error) = match input.get(self.id.0) {
            Some(id) => (by_id(id.coerce_int()), self.id.1),
            None => {
                let mut codes = self.codes.iter();
                codes.find_map(|&(key, error)| Some((by_code(&input.text(key)?), error)))?
            }
        };
        Some(found.ok_or_else(|| Refusal::error(error, format!("{} not found", self.noun))))
    }

    pub(super) fn refuse_unnamed(&self) -> Refusal {
        let (code, params) = self.unnamed;
        let noun = self.noun.to_lowercase();
        Refusal::error(code, format!("Unable to load {noun}: {params} must be specified"))
    }

    pub(super) fn try_load(&self, input: &Input<'_>, table: &Table) -> Option<Result<Record, Refusal>> {
        self.try_find(input, |id| table.get(id).cloned(), |code| table.find(code).cloned())
    }

    /// A copy of the record, to change and save.
    pub(super) fn load(&self, input: &Input<'_>, table: &Table) -> Result<Record, Refusal> {
        self.try_load(input, table).unwrap_or_else(|| Err(self.refuse_unnamed()))
    }
}

#[derive(Clone, Copy)]
pub(super) enum SkuError {
    NotFound,
    Ambiguous,
}

impl SkuError {
    pub(super) fn message(self) -> &'static str {
        match self {
            Self::NotFound => "Product not found",
            Self::Ambiguous => "Ambiguous product SKU",
        }
    }
}

pub(super) fn product_by_sku<'a>(state: &'a State, sku: &str) -> Result<&'a Record, SkuError> {
    let products = state[Shape::Product].rows().iter();
    let mut matches = products.filter(|product| product.text("sku").eq_ignore_ascii_case(sku));
    match (matches.next(), matches.next()) {
        (Some(product), None) => Ok(product),
        (None, _) => Err(SkuError::NotFound),
        _ => Err(SkuError::Ambiguous),
    }
}

impl Context<'_> {
    /// A copy of the record of this shape that the call names.
    pub(super) fn named(&self, shape: Shape) -> Result<Record, Refusal> {
        let table = &self.state[shape];
        let ways = match shape {
            Shape::Product => return self.product(),
            // Both of its ways give an id.
            Shape::Address => {
                let by_text = |id: &str| table.get(Json::from(id).coerce_int());
                let found = ADDRESS.try_find(self.input, |id| table.get(id), by_text);
                return found.unwrap_or_else(|| Err(ADDRESS.refuse_unnamed())).cloned();
            }
            Shape::Category => &CATEGORY,
            Shape::Customer => &CUSTOMER,
            Shape::CreditEntry => &CREDIT_ENTRY,
            Shape::BusinessAccount => &BUSINESS_ACCOUNT,
            Shape::Coupon => &COUPON,
            Shape::PriceGroup => &PRICE_GROUP,
            Shape::Uri => &URI,
            Shape::Order => &ORDER,
            _ => {
                return Err(Refusal::error(
                    "invalid_function",
                    format!("No call names a record of the kind {shape:?}"),
                ));
            }
        };
        ways.load(self.input, table)
    }

    pub(super) fn product(&self) -> Result<Record, Refusal> {
        if let Some(found) = PRODUCT.try_load(self.input, &self.state[Shape::Product]) {
            return found;
        }
        let sku = self.input.text("Product_SKU").ok_or_else(|| PRODUCT.refuse_unnamed())?;
        product_by_sku(self.state, &sku).cloned().map_err(|error| match error {
            SkuError::NotFound => Refusal::error("MER-JSN-PRD-00071", error.message()),
            SkuError::Ambiguous => Refusal::error("MER-JSN-PRD-00072", error.message()),
        })
    }
}
