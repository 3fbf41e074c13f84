//! Price groups and what is assigned to them. Their discounts are never worked out.

use rust_decimal::Decimal;

use super::common::Form;
use super::lookup::Ways;
use super::{Context, Functions, discount_settings};
use crate::state::{DiscountModule, Link, Record, Shape};
use crate::wire::Need::{NotBlank, Optional, Required};
use crate::wire::{AMOUNT, Outcome, Refusal};

pub(super) const FUNCTIONS: Functions = &[
    ("PriceGroupList_Load_Query", |call| call.list(Shape::PriceGroup)),
    ("PriceGroup_Insert", |call| call.insert(&FORM, check)),
    ("PriceGroup_Update", |call| call.update(&FORM, check)),
    ("PriceGroup_Delete", |call| call.delete_if_found(Shape::PriceGroup)),
    ("CustomerPriceGroupList_Load_Query", list_of_customer),
    ("PriceGroupCustomerList_Load_Query", |call| call.list_members(Link::PriceGroupCustomer)),
    ("PriceGroupCustomer_Update_Assigned", |call| call.assign(Link::PriceGroupCustomer)),
    ("PriceGroupBusinessAccountList_Load_Query", |call| call.list_members(Link::PriceGroupBusinessAccount)),
    ("PriceGroupBusinessAccount_Update_Assigned", |call| call.assign(Link::PriceGroupBusinessAccount)),
    ("PriceGroupProductList_Load_Query", |call| call.list_members(Link::PriceGroupProduct)),
    ("PriceGroupProduct_Update_Assigned", |call| call.assign(Link::PriceGroupProduct)),
    ("PriceGroupExcludedProductList_Load_Query", |call| call.list_members(Link::PriceGroupExcludedProduct)),
    ("PriceGroupExcludedProduct_Update_Assigned", |call| call.assign(Link::PriceGroupExcludedProduct)),
    ("PriceGroupQualifyingProductList_Load_Query", |call| call.list_members(Link::PriceGroupQualifyingProduct)),
    ("PriceGroupQualifyingProduct_Update_Assigned", |call| call.assign(Link::PriceGroupQualifyingProduct)),
    ("PriceGroupCategoryList_Load_Query", |call| call.list_members(Link::PriceGroupCategory)),
    ("PriceGroupCategory_Update_Assigned", |call| call.assign(Link::PriceGroupCategory)),
    ("PriceGroupExcludedCategoryList_Load_Query", |call| call.list_members(Link::PriceGroupExcludedCategory)),
    ("PriceGroupExcludedCategory_Update_Assigned", |call| call.assign(Link::PriceGroupExcludedCategory)),
];

const FORM: Form = Form {
    shape: Shape::PriceGroup,
    params: &[
        ("Name", "name", Required),
        ("Exclusion", "exclusion", Optional),
        ("Description", "descrip", Optional),
        ("Display", "display", Optional),
        ("DateTime_Start", "dt_start", Optional),
        ("DateTime_End", "dt_end", Optional),
        ("Qualifying_Min_Subtotal", "qmn_subtot", Optional),
        ("Qualifying_Max_Subtotal", "qmx_subtot", Optional),
        ("Qualifying_Min_Quantity", "qmn_quan", Optional),
        ("Qualifying_Max_Quantity", "qmx_quan", Optional),
        ("Qualifying_Min_Weight", "qmn_weight", Optional),
        ("Qualifying_Max_Weight", "qmx_weight", Optional),
        ("Basket_Min_Subtotal", "bmn_subtot", Optional),
        ("Basket_Max_Subtotal", "bmx_subtot", Optional),
        ("Basket_Min_Quantity", "bmn_quan", Optional),
        ("Basket_Max_Quantity", "bmx_quan", Optional),
        ("Basket_Min_Weight", "bmn_weight", Optional),
        ("Basket_Max_Weight", "bmx_weight", Optional),
        ("Priority", "priority", Optional),
        ("CustomerScope", "custscope", Required),
        ("Rate", "rate", NotBlank),
    ],
    unique: ("Name", "A price group with the name"),
};
const SPECIFIC_CUSTOMERS: &str = "X";

const MODULE: Ways = Ways {
    noun: "Module",
    id: ("Module_ID", "MER-JSN-MOD-00005"),
    codes: &[("Edit_Module", "MER-JSN-MOD-00006"), ("Module_Code", "MER-JSN-MOD-00007")],
    unnamed: ("MER-JSN-MOD-00008", "One of Module_ID, Edit_Module, or Module_Code"),
};

/// The parameters and columns of the limits, in pairs of a least and a most.
fn limits() -> Vec<(&'static str, &'static str)> {
    let limits = FORM.params.iter().filter(|(param, ..)| param.contains("_Min_") || param.contains("_Max_"));
    limits.map(|&(param, key, _)| (param, key)).collect()
}

/// Refuses a coupon or a price group that ends before it starts.
pub(super) fn check_dates(record: &Record) -> Result<(), Refusal> {
    if record.int("dt_end") != 0 && record.int("dt_start") > record.int("dt_end") {
        let message = "When specified, the start date must not be later than the end date";
        return Err(Refusal::field("DateTime_Start", message));
    }
    Ok(())
}

/// Follows `JSON_PriceGroup_Validate`. An update that names no module takes the group's module away.
fn check(call: &Context<'_>, group: &mut Record) -> Result<(), Refusal> {
    let module = match call.input.text("Module_ID").as_deref() {
        Some("0") => None,
        _ => MODULE.try_find(call.input, DiscountModule::with_id, DiscountModule::with_code).transpose()?,
    };
    check_dates(group)?;
    group.set("module_id", module.map_or(0, |module| module.id));
    if !module.is_some_and(DiscountModule::uses_product_lists) {
        group.set("exclusion", false);
    }
    if let Some(module) = module {
        check_limits(group)?;
        discount_settings::check(call, module)?;
        group.set("rate", "R");
    } else {
        for (_, key) in limits() {
            group.set(key, 0);
        }
    }
    read_rate(call, group)?;
    check_exclusions(call, group)
}

fn check_limits(group: &Record) -> Result<(), Refusal> {
    for pair in limits().chunks(2) {
        let &[(least_param, least), (most_param, most)] = pair else {
            continue;
        };
        if group.decimal(least) < Decimal::ZERO {
            return Err(Refusal::field(least_param, "Please specify a positive lower limit"));
        }
        // The server misspells this one column, and so never checks it.
        if most != "qmx_subtot" && !group.decimal(most).is_zero() && group.decimal(most) < group.decimal(least) {
            return Err(Refusal::field(
                most_param,
                "Please specify an upper limit that is higher than the lower limit, or 0",
            ));
        }
    }
    Ok(())
}

/// Keeps the discount or the markup if the rate uses it, and otherwise sets it to 0.
fn read_rate(call: &Context<'_>, group: &mut Record) -> Result<(), Refusal> {
    if group.text("rate").is_empty() {
        return Err(Refusal::field("Rate", "Invalid price group pricing method"));
    }
    for (rate, param, key) in [("D", "Discount", "discount"), ("M", "Markup", "markup")] {
        let percent = match call.input.value(param) {
            _ if group.text("rate") != rate => Decimal::ZERO,
            None => group.decimal(key),
            Some(blank) if blank.json.text().is_empty() => Decimal::ZERO,
            Some(value) => value.decimal(Some(AMOUNT)).map_err(|refusal| Refusal::field(param, refusal.message()))?,
        };
        group.set(key, percent);
    }
    Ok(())
}

/// Exclusions only bear on discounts, and no function reads them back, so they are checked and not kept.
fn check_exclusions(call: &Context<'_>, group: &Record) -> Result<(), Refusal> {
    let mut excluded = Vec::new();
    for entry in call.input.objects("Exclusions") {
        let id = entry.required("id")?.int()?;
        let scope = entry.required("scope")?;
        scope.choice(&["basket", "group", "item", "none"])?;
        if call.state[Shape::PriceGroup].get(id).is_none() {
            return Err(Refusal::error("MER-PGR-JSN-00122", "Price group not found"));
        }
        if id == group.id {
            return Err(Refusal::error("MER-PGR-JSN-00126", "Price group cannot exclude itself"));
        }
        if excluded.contains(&id) {
            let message = format!("An exclusion for price group '{id}' has already been specified");
            return Err(Refusal::error("MER-PGR-JSN-00123", message));
        }
        if !scope.json.text().eq_ignore_ascii_case("none") {
            excluded.push(id);
        }
    }
    Ok(())
}

/// A customer can be assigned to any group, but this list shows only those that are for specific customers.
fn list_of_customer(call: &mut Context<'_>) -> Outcome {
    let customer_id = call.named(Shape::Customer)?.id;
    let is_assigned = |group: &Record| {
        let is_shown = group.text("custscope") == SPECIFIC_CUSTOMERS;
        is_shown.then(|| call.state.links.has(Link::PriceGroupCustomer, group.id, customer_id))
    };
    call.assignment_page(Shape::PriceGroup, is_assigned, |_, _| {})
}
