//! The URIs of products and categories.

use super::{Context, Functions};
use crate::state::{Param, Record, Shape, State};
use crate::wire::Need::{Optional, Required};
use crate::wire::{Outcome, Refusal, success};

pub(super) const FUNCTIONS: Functions = &[
    ("ProductURIList_Load_Query", |call| list(call, Shape::Product)),
    ("ProductURI_Insert", |call| insert(call, Shape::Product)),
    ("ProductURI_Update", update),
    // Neither these nor the updates ask what a URI leads to, so each acts on those of the other too.
    ("ProductURIList_Delete", |call| call.delete_listed(Shape::Uri, "URI_IDs")),
    ("CategoryURIList_Load_Query", |call| list(call, Shape::Category)),
    ("CategoryURI_Insert", |call| insert(call, Shape::Category)),
    ("CategoryURI_Update", update),
    ("CategoryURIList_Delete", |call| call.delete_listed(Shape::Uri, "URI_IDs")),
];

const PARAMS: &[Param] =
    &[("URI", "uri", Required), ("Status", "status", Optional), ("Canonical", "canonical", Optional)];
const STORE_ID: i64 = 1;
const STATUS_OK: i64 = 200;

fn aim(uri: &mut Record, target: &Record) {
    uri.set("store_id", STORE_ID);
    uri.set(if target.shape == Shape::Product { "product_id" } else { "cat_id" }, target.id);
}

/// Gives a new product or category its canonical URI by a new store's template, unless it is inactive.
pub(super) fn generate(state: &mut State, target: &Record) {
    if !target.flag("active") {
        return;
    }
    let key = if target.text("page_title").is_empty() { "name" } else { "page_title" };
    let title = target.text(key).to_lowercase();
    let words: Vec<&str> = title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let slug = words.join("-");
    let mut uri = state.draft(Shape::Uri);
    aim(&mut uri, target);
    uri.set("uri", format!("/{slug}.html"));
    if state[Shape::Uri].taken_code(&uri).is_some() {
        uri.set("uri", format!("/{slug}-{}.html", uri.id));
    }
    uri.set("canonical", true);
    uri.set("status", STATUS_OK);
    if state[Shape::Uri].taken_code(&uri).is_none() {
        state.save(uri);
    }
}

fn list(call: &Context<'_>, shape: Shape) -> Outcome {
    let target = call.named(shape)?;
    call.list_of(call.state.uris_of(&target).into_iter())
}

fn insert(call: &mut Context<'_>, shape: Shape) -> Outcome {
    let target = call.named(shape)?;
    let mut uri = call.read_new(Shape::Uri, PARAMS)?;
    aim(&mut uri, &target);
    let id = save(call.state, uri)?;
    call.inserted(Shape::Uri, id, PARAMS)
}

fn update(call: &mut Context<'_>) -> Outcome {
    let mut uri = call.named(Shape::Uri)?;
    call.read_changes(&mut uri, PARAMS)?;
    save(call.state, uri)?;
    Ok(success())
}

/// A canonical URI takes that rank from the one that had it.
fn save(state: &mut State, uri: Record) -> Result<i64, Refusal> {
    let text = uri.text("uri");
    if !text.starts_with('/') {
        return Err(Refusal::field("URI", "URIs must begin with a forward slash"));
    }
    if text.contains([' ', '\t', '\n', '\r', '?', '#']) {
        return Err(Refusal::field("URI", "URIs may not contain spaces or any of the following characters: ? #"));
    }
    if state[Shape::Uri].taken_code(&uri).is_some() {
        return Err(Refusal::field("URI", format!("URI '{text}' is already in use")));
    }
    let is_rival =
        |other: &&Record| other.id != uri.id && other.flag("canonical") && other.int("cat_id") == uri.int("cat_id");
    let rival = state[Shape::Uri].of(uri.int("product_id")).find(is_rival).cloned();
    if uri.flag("canonical")
        && let Some(mut rival) = rival
    {
        rival.set("canonical", false);
        rival.set("status", STATUS_OK);
        state.save(rival);
    }
    Ok(state.save(uri))
}
