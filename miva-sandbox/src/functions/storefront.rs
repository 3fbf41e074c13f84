//! The storefront's lists, and a product's attributes. A store caches filtered lists, and this does not.

use super::lookup::Ways;
use super::{Context, Functions};
use crate::json::Json;
use crate::query::Columns;
use crate::state::{Link, Record, Shape, State};
use crate::wire::{Outcome, Refusal, success_with};

pub(super) const FUNCTIONS: Functions = &[
    ("Runtime_ProductList_Load_Query", |call| products(call, |product| Some(product.display_order()))),
    ("Runtime_CategoryProductList_Load_Query", |call| members(call, &CATEGORY, Link::CategoryProduct)),
    ("Runtime_RelatedProductList_Load_Query", |call| members(call, &PRODUCT, Link::RelatedProduct)),
    ("Runtime_CategoryList_Load_Query", categories),
    ("Runtime_AttributeAndOptionList_Load_Product", attributes),
];

/// A new store's limit.
const MOST_SEARCH_RESULTS: usize = 250;
/// A store joins one table for each level, and MySQL no more than 61.
const MOST_LEVELS: i64 = 60;

const CATEGORY: Ways = Ways {
    noun: "Category",
    id: ("Category_ID", "MER-JSN-RTM-00020"),
    codes: &[("Category_Code", "MER-JSN-RTM-00021")],
    unnamed: ("MER-JSN-RTM-00017", "One of Category_ID or Category_Code must be specified"),
};

const PRODUCT: Ways = Ways {
    noun: "Product",
    id: ("Product_ID", "MER-JSN-RTM-00022"),
    codes: &[("Product_Code", "MER-JSN-RTM-00023")],
    unnamed: ("MER-JSN-RTM-00018", "One of Product_ID or Product_Code must be specified"),
};

fn is_active(record: &&Record) -> bool {
    record.flag("active")
}

fn members(call: &Context<'_>, ways: &Ways, link: Link) -> Outcome {
    let table = &call.state[link.holder()];
    let found =
        ways.try_find(call.input, |id| table.get(id).filter(is_active), |code| table.find(code).filter(is_active));
    let holder = found.unwrap_or_else(|| Err(Refusal::error(ways.unnamed.0, ways.unnamed.1)))?;
    products(call, |product| call.state.links.display_order(link, holder.id, product.id))
}

/// `place` gives a product's display order in the list, or `None` if it is not in it.
fn products(call: &Context<'_>, place: impl Fn(&Record) -> Option<i64>) -> Outcome {
    let (state, query) = (&*call.state, call.query);
    let only_code = query.named("product_display").last().map(Json::text);
    if only_code.is_some() && query.has_search {
        let message = r#"A "product_display" filter cannot be combined with any other "search" filter"#;
        return Err(Refusal::error("MER-JSN-RTM-00062", message));
    }
    let is_shown = |product: &&Record| match &only_code {
        Some(code) => product.text("code").eq_ignore_ascii_case(code),
        None => !state.is_hidden_as_sold_out(product),
    };
    let listed = state[Shape::Product].rows().iter().filter(|product| place(product).is_some());
    let value = |product: &Record, key: &str| match key {
        "disp_order" => place(product).unwrap_or(0).into(),
        _ => state.field(product, key),
    };
    let mut rows = query.filter(listed.filter(is_active).filter(is_shown), value);
    query.sort(&mut rows, "disp_order", value);
    if let Some(search) = query.named("runtime_search").last() {
        let words = search.get("search").unwrap_or(search).text().to_lowercase();
        rows.retain(|product| has_words(product, &words));
        rows.truncate(MOST_SEARCH_RESULTS);
    }
    Ok(success_with(query.page(&rows, |product| state.shown_product(product, place(product).unwrap_or(0), query))))
}

fn has_words(product: &Record, words: &str) -> bool {
    let text = ["code", "name", "sku", "descrip"].map(|key| product.text(key)).join(" ").to_lowercase();
    !product.flag("exsearch") && words.split_whitespace().all(|word| text.contains(word))
}

fn categories(call: &mut Context<'_>) -> Outcome {
    let (state, query) = (&*call.state, call.query);
    let parent_id = call.input.int("Parent_ID")?;
    let depth = query.named("children").last().and_then(|filter| filter.get("depth")).map_or(0, Json::coerce_int);
    if depth > 0 && (query.count.is_some() || query.start_offset != 0) {
        let message = "Count and/or Offset cannot be used when specifying a child category depth";
        return Err(Refusal::error("MER-JSN-RTM-00016", message));
    }
    let value = |category: &Record, key: &str| state.field(category, key);
    let mut rows = query.filter(children(state, parent_id), value);
    query.sort(&mut rows, "disp_order", value);
    let render = |category: &Record| tree(state, category, depth.min(MOST_LEVELS), &query.columns);
    Ok(success_with(query.page(&rows, render)))
}

/// The active ones; without a parent, those of every depth.
fn children(state: &State, parent_id: Option<i64>) -> impl Iterator<Item = &Record> {
    let active = state[Shape::Category].rows().iter().filter(is_active);
    active.filter(move |category| parent_id.is_none_or(|id| category.int("parent_id") == id))
}

fn tree(state: &State, category: &Record, depth: i64, columns: &Columns) -> Json {
    let mut row = state.shown_category(category, columns);
    let mut below: Vec<_> = if depth > 0 { children(state, Some(category.id)).collect() } else { Vec::new() };
    below.sort_by_key(|child| child.display_order());
    let nested = |child: &Record| {
        let mut row = tree(state, child, depth - 1, columns);
        // The store does not select it for nested rows.
        row.set("page_title", "");
        row
    };
    if !below.is_empty() {
        row.push("children", below.into_iter().map(nested).collect::<Json>());
    }
    row
}

fn attributes(call: &mut Context<'_>) -> Outcome {
    let code = call.input.text("Product_Code").unwrap_or_default();
    let product = call.state[Shape::Product].find(&code).filter(is_active);
    let product = product.ok_or_else(|| Refusal::error("EOF", "Record not found: MER-DBE-RNT-00018"))?;
    Ok(success_with(call.state.shown_attributes(product)))
}
