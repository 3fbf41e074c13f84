//! The settings that a discount module asks of its price groups. No function reads them back, so none are kept.

use super::Context;
use crate::state::{DiscountModule, Shape};
use crate::wire::{AMOUNT, PRICE, Refusal, Value};

/// What a module's `DiscountModule_Validate` asks of one setting.
#[derive(Clone, Copy)]
enum Rule {
    Amount,
    AmountOrBlank,
    Price,
    /// An amount if this other setting is `percent`, and otherwise a price.
    Discount(&'static str),
    /// A whole number of at least this.
    Count(i64),
    OneOf(&'static [&'static str]),
    ProductCode,
}

const CALCULATION: Rule = Rule::OneOf(&["fixed", "percent"]);
const SELECTION: Rule = Rule::OneOf(&["lowest", "highest"]);

/// In the server's order. Settings that are lists or objects are not checked.
fn rules(module_code: &str) -> &'static [(&'static str, Rule)] {
    match module_code {
        "discount_addon" => &[
            ("Addon_Product_Code", Rule::ProductCode),
            ("Addon_Quantity", Rule::Count(0)),
            ("Addon_Price", Rule::Amount),
        ],
        "discount_basket" | "discount_basket_product" => {
            &[("Basket_Discount", Rule::Amount), ("Basket_Type", CALCULATION), ("Basket_MaxDiscount", Rule::Amount)]
        }
        "discount_buyxgety" => &[
            ("BuyXGetY_ApplyTo", Rule::OneOf(&["all", "same_product", "same_variant"])),
            ("BuyXGetY_X", Rule::Count(1)),
            ("BuyXGetY_Y", Rule::Count(1)),
            ("BuyXGetY_Discount_Type", CALCULATION),
            ("BuyXGetY_Discount_Amount", Rule::AmountOrBlank),
            ("BuyXGetY_Selection", SELECTION),
            ("BuyXGetY_Max_Quantity", Rule::Count(0)),
        ],
        "discount_costmarkup" => &[("Cost_Markup", Rule::Amount)],
        "discount_product" => &[
            ("Product_Discount", Rule::Discount("Product_Type")),
            ("Product_Type", CALCULATION),
            ("Product_Selection", SELECTION),
            ("Product_MaxQuantity", Rule::Count(0)),
            ("Product_MaxDiscount", Rule::Price),
        ],
        "discount_volume" => &[
            ("Volume_Discount_Grouping", Rule::OneOf(&["all", "same_product", "same_variant", "identical_items"])),
            ("Volume_Discount_Method", Rule::OneOf(&["progressive", "cumulative"])),
            ("Volume_Discount_ProgressiveMode", Rule::OneOf(&["highest_first", "lowest_first"])),
        ],
        _ => &[],
    }
}

/// An update must give them all again, as the server does not look at those that the group has.
pub(super) fn check(call: &Context<'_>, module: DiscountModule) -> Result<(), Refusal> {
    for &(param, rule) in rules(&module.code()) {
        // The modules name no field when a choice is wrong.
        let field = if matches!(rule, Rule::OneOf(_)) { "" } else { param };
        check_setting(call, param, rule)
            .map_err(|refusal| Refusal::Setting { field: field.into(), message: refusal.message().into() })?;
    }
    Ok(())
}

fn check_setting(call: &Context<'_>, param: &str, rule: Rule) -> Result<(), Refusal> {
    let text = call.input.text(param).unwrap_or_default();
    let refuse = |message: String| Err(Refusal::field(param, message));
    let number = || -> Result<Value<'_>, Refusal> {
        let given = call.input.value(param).filter(|_| !text.is_empty());
        given.ok_or_else(|| Refusal::field(param, "Please enter a number"))
    };
    match rule {
        Rule::AmountOrBlank if text.is_empty() => Ok(()),
        Rule::Amount | Rule::AmountOrBlank => number()?.non_negative(AMOUNT).map(drop),
        Rule::Discount(calculation) if call.input.text(calculation).as_deref() == Some("percent") => {
            number()?.non_negative(AMOUNT).map(drop)
        }
        Rule::Price | Rule::Discount(_) => number()?.non_negative(PRICE).map(drop),
        Rule::Count(least) if number()?.int()? < least => refuse(format!("Please enter a number of at least {least}")),
        Rule::OneOf(choices) if !choices.contains(&text.as_str()) => {
            refuse(format!("{param} must be one of: {}", choices.join(",")))
        }
        Rule::ProductCode if call.state[Shape::Product].find(&text).is_none() => {
            refuse(format!("Product '{text}' does not exist"))
        }
        Rule::Count(_) | Rule::OneOf(_) | Rule::ProductCode => Ok(()),
    }
}
