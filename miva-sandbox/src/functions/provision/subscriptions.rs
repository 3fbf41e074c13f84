//! A product's subscription terms and settings, which its columns `subscriptionterms` and `subscriptionsettings` show.

use crate::functions::{Context, Tags};
use crate::json::{Json, object};
use crate::state::{Record, Shape, State};
use crate::wire::{Field, Logged, Refusal, Tag};

pub(super) const TAGS: Tags = &[
    ("ProductSubscriptionTerm_Add", add_term),
    ("ProductSubscriptionTerm_Update", update_term),
    ("ProductSubscriptionTerm_Delete", delete_term),
    ("ProductSubscriptionTerm_Delete_All", delete_all_terms),
    ("ProductSubscriptionSettings_Update", update_settings),
];

const TERMS: &str = "subscriptionterms";
const LONGEST_DESCRIPTION: usize = 254;
#[rustfmt::skip]
const FREQUENCIES: &[&str] = &[
    "n", "n_months", "daily", "weekly", "biweekly", "monthly", "quarterly", "semiannually", "annually", "fixedweekly",
    "fixedmonthly", "dates",
];
const WEEKDAYS: &[&str] = &["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];
const FLAGS: [(&str, &str); 6] = [
    ("Enabled", "enabled"),
    ("Mandatory", "mandatory"),
    ("CanCancel", "can_cancel"),
    ("CanChangeQuantities", "can_qty"),
    ("CanChangeTerm", "can_term"),
    ("CanChangeNextDeliveryDate", "can_date"),
];
const COUNTS: [(&str, &str); 4] = [
    ("CancelMinimumRequiredOrders", "cncl_min"),
    ("QuantitiesMinimumRequiredOrders", "qty_min"),
    ("TermMinimumRequiredOrders", "term_min"),
    ("NextDeliveryDateMinimumRequiredOrders", "date_min"),
];

/// The product that the tag names, and its terms.
fn named_product(state: &State, tag: Tag<'_>) -> Result<(Record, Vec<Json>), Logged> {
    let code = tag.attribute("product_code")?.text()?;
    let found = state[Shape::Product].find(&code).cloned();
    let product = found.ok_or_else(|| tag.log(format!("Product with the code '{code}' does not exist")))?;
    let terms = product.get(TERMS).items().to_vec();
    Ok((product, terms))
}

fn save_terms(state: &mut State, mut product: Record, terms: Vec<Json>) {
    product.set(TERMS, Json::List(terms));
    state.save(product);
}

fn description(term: &Json) -> &str {
    if let Some(Json::Text(text)) = term.get("descrip") { text } else { "" }
}

fn number(term: &Json, key: &str) -> i64 {
    term.get(key).map_or(0, Json::coerce_int)
}

fn position(terms: &[Json], wanted: &str) -> Option<usize> {
    terms.iter().position(|term| description(term).eq_ignore_ascii_case(wanted))
}

fn named_term(tag: Tag<'_>, product: &Record, terms: &[Json]) -> Result<usize, Logged> {
    let wanted = tag.attribute("descrip")?.text()?;
    let code = product.text("code");
    let missing = || tag.log(format!("Product Subscription Term '{wanted}' not found for product '{code}'"));
    position(terms, &wanted).ok_or_else(missing)
}

fn add_term(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let (product, mut terms) = named_product(call.state, tag)?;
    let highest_id = |product: &Record| product.get(TERMS).items().iter().map(|term| number(term, "id")).max();
    let id = call.state[Shape::Product].rows().iter().filter_map(highest_id).max().unwrap_or(0) + 1;
    let mut term = object! {
        "id": id, "disp_order": id, "product_id": product.id, "term": 0, "n": 0, "fixed_dow": 0, "fixed_dom": 0,
        "sub_count": 0,
    };
    read_term(tag, &mut term)?;
    let frequency = term.get("frequency").cloned().ok_or_else(|| tag.log("Missing required tag Frequency"))?;
    // A store words a description of its own from the frequency.
    if description(&term).is_empty() {
        term.set("descrip", frequency);
    }
    let description = description(&term);
    if position(&terms, description).is_some() {
        return Err(tag.log(format!("A product subscription term already exists with Description '{description}'")));
    }
    terms.push(term);
    save_terms(call.state, product, terms);
    Ok(())
}

fn update_term(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let (product, mut terms) = named_product(call.state, tag)?;
    let at = named_term(tag, &product, &terms)?;
    let mut term = terms.remove(at);
    read_term(tag, &mut term)?;
    // Unlike adding, this leaves a taken description to the database.
    if position(&terms, description(&term)).is_some() {
        return Err(tag.log_error(&Refusal::duplicate("MER-SUB-DTB-00020", "ProductSubscriptionTerms_3")));
    }
    terms.insert(at, term);
    save_terms(call.state, product, terms);
    Ok(())
}

fn read_term(tag: Tag<'_>, term: &mut Json) -> Result<(), Logged> {
    if let Some(description) = tag.optional("Description", |text| text.at_most(LONGEST_DESCRIPTION))? {
        term.set("descrip", description);
    }
    if let Some(orders) = tag.optional("Term", Field::int)? {
        term.set("term", orders);
    }
    let Some(frequency) = tag.child("Frequency") else { return Ok(()) };
    let code = FREQUENCIES[frequency.attribute("code")?.choice(FREQUENCIES)?];
    term.set("frequency", code);
    *term = std::mem::take(term).without("dates");
    match code {
        "n" => term.set("n", frequency.required("Days")?.int()?),
        "n_months" => term.set("n", frequency.required("Months")?.int()?),
        "fixedweekly" => term.set("fixed_dow", frequency.required("DayOfWeek")?.choice(WEEKDAYS)? + 1),
        "fixedmonthly" => term.set("fixed_dom", frequency.required("DayOfMonth")?.int()?),
        "dates" => check_dates(frequency)?,
        _ => {}
    }
    Ok(())
}

/// A product's column does not show a term's dates, so they are not kept.
fn check_dates(frequency: Tag<'_>) -> Result<(), Logged> {
    let mut dates = Vec::new();
    for child in frequency.children() {
        child.expect_name("Date")?;
        let date = (child.attribute("month")?.int()?, child.attribute("dayofmonth")?.int()?);
        if dates.contains(&date) {
            child.log("Duplicate date found. Ignoring duplicated date.");
        } else {
            dates.push(date);
        }
    }
    if dates.is_empty() { Err(frequency.log("At least one Date must be specified")) } else { Ok(()) }
}

fn refuse_if_used(tag: Tag<'_>, term: &Json) -> Result<(), Logged> {
    if number(term, "sub_count") == 0 {
        return Ok(());
    }
    let term = description(term);
    Err(tag.log(format!(
        "Product Subscription Term '{term}' is in use by one or more subscriptions and cannot be deleted"
    )))
}

fn delete_term(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let (product, mut terms) = named_product(call.state, tag)?;
    let term = terms.remove(named_term(tag, &product, &terms)?);
    refuse_if_used(tag, &term)?;
    save_terms(call.state, product, terms);
    Ok(())
}

fn delete_all_terms(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let (product, mut terms) = named_product(call.state, tag)?;
    terms.retain(|term| refuse_if_used(tag, term).is_err());
    save_terms(call.state, product, terms);
    Ok(())
}

fn update_settings(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let (mut product, _) = named_product(call.state, tag)?;
    let mut settings = product.subscription_settings();
    for (name, key) in FLAGS {
        if let Some(flag) = tag.optional(name, Field::flag)? {
            settings.set(key, flag);
        }
    }
    for (name, key) in COUNTS {
        if let Some(count) = tag.optional(name, Field::int)? {
            settings.set(key, count);
        }
    }
    product.set("subscriptionsettings", settings);
    call.state.save(product);
    Ok(())
}
