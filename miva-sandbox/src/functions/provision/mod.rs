//! `Provision_Store`: XML whose tags run one by one, and a log of those that went wrong.

mod orders;
mod parcels;
mod shipments;
mod subscriptions;
mod unkept;
mod unlisted;
mod workflows;

use std::cell::RefCell;

use jiff::Timestamp;
use roxmltree::Document;

use super::{Context, Functions, TagHandler, Tags, custom_fields, images, inventory};
use crate::json::object;
use crate::wire::{Logged, Outcome, Refusal, Tag, success_with};

pub(super) const FUNCTIONS: Functions = &[("Provision_Store", provision)];

/// The tags that stand at the top level.
const STORE_TAGS: &[Tags] = &[
    &[("Module", module)],
    inventory::TAGS,
    images::TAGS,
    orders::TAGS,
    shipments::TAGS,
    subscriptions::TAGS,
    unlisted::GIFT_CERTIFICATE_TAGS,
];

/// The tags inside `<Module code="customfields">`.
const CUSTOM_FIELD_TAGS: &[Tags] = &[custom_fields::TAGS, unlisted::PAGE_FIELD_TAGS];

/// The tags inside `<Module code="orderworkflow">`.
const WORKFLOW_TAGS: &[Tags] = &[workflows::TAGS];

/// Conditions are read by recursion, which must not run out of stack.
const MAX_DEPTH: usize = 128;

fn provision(call: &mut Context<'_>) -> Outcome {
    let xml = call.input.required("XML")?.text()?;
    // The wrapper adds no line, so the log counts lines from the start of the trimmed text.
    let wrapped = format!("<XML1><XML2>{xml}</XML2></XML1>");
    let malformed = |reason: String| Refusal::error("MER-PRV-JSN-00004", format!("Unable to parse XML: {reason}"));
    let document = Document::parse(&wrapped).map_err(|error| malformed(format!("{}: {error}", error.pos().row)))?;
    if document.descendants().any(|node| node.ancestors().nth(MAX_DEPTH).is_some()) {
        return Err(malformed(format!("nested more than {MAX_DEPTH} deep")));
    }
    let log = RefCell::default();
    let wrapper = Tag { node: document.root_element(), log: &log };
    if wrapper.children().count() > 1 {
        return Err(Refusal::field("XML", "Too many top-level tags"));
    }
    for tag in wrapper.children().flat_map(Tag::children) {
        // A tag that fails stops only itself, and nothing is rolled back.
        let _ = match handler(STORE_TAGS, tag) {
            Some(handler) => handler(call, tag),
            None if unkept::is_store_tag(tag.name()) => unkept::pass_over(call, tag),
            None => Err(tag.log("Unknown tag")),
        };
    }
    let time = Timestamp::from_second(call.now).unwrap_or_default().strftime("%m/%d/%Y %H:%M:%S").to_string();
    let line_ends: Vec<usize> = wrapped.match_indices('\n').map(|(offset, _)| offset).collect();
    let entries = log.take().into_iter().map(|entry| {
        let line = line_ends.partition_point(|&end| end < entry.offset) + 1;
        object! { "dtstamp": time.as_str(), "lineno": line, "tag": entry.tag, "message": entry.message }
    });
    Ok(success_with(entries.collect()))
}

fn handler(areas: &[Tags], tag: Tag<'_>) -> Option<TagHandler> {
    areas.iter().copied().flatten().find(|(name, _)| tag.is(name)).map(|&(_, handler)| handler)
}

fn module(call: &mut Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    let code = tag.attribute("code")?.text()?.to_lowercase();
    let feature = tag.attribute("feature")?.text()?.to_lowercase();
    let tags = match code.as_str() {
        "customfields" => CUSTOM_FIELD_TAGS,
        "orderworkflow" => WORKFLOW_TAGS,
        "discount_volume" => &[unlisted::VOLUME_TAGS],
        _ if unkept::is_module(&code) => return unkept::pass_over(call, tag),
        _ => return Err(tag.log(format!("Module {code} not found"))),
    };
    let provided = matches!(feature.as_str(), "util" | "data_store" | "provision_store" | "json")
        || (feature == "discount" && code.starts_with("discount_"))
        || ["fields_", "not_", "vis_"].iter().any(|family| feature.starts_with(family));
    if !provided {
        return Err(tag.log(format!("Module '{code}' does not provide feature '{feature}'")));
    }
    for child in tag.children() {
        let _ = match handler(tags, child) {
            Some(handler) => handler(call, child),
            // This module's `Module_Provision_Store` says nothing of a tag that it does not know.
            None if code == "customfields" => unkept::pass_over(call, child),
            None => Err(child.log("Unknown tag")),
        };
    }
    Ok(())
}
