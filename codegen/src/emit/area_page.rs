//! The docs on an area's module: the spec's own words, then its requests by effect.

use super::docs::Doc;
use super::links::{Links, Site, Target};
use crate::model::{Effect, Spec};

pub(super) fn doc(spec: &Spec, area: &str, links: &Links<'_>) -> Doc {
    let site = Site::AreaPage(area);
    let resolve = |name: &str, _paragraph: &str| match links.item(name, site) {
        Some(target) => links.to_item(&target, site),
        None => links.to_area(name, site).or_else(|| links.to_core_method(name)),
    };
    let mut doc = Doc::with_bullets(&spec.areas[area], &resolve);
    // rustdoc lists requests, responses and models as one run of structs, in which the requests are hard to find.
    let sections = [
        ("# Reads", &spec.functions, Effect::Read),
        ("# Writes", &spec.functions, Effect::Write),
        ("# Tags", &spec.tags, Effect::Write),
    ];
    for (heading, requests, effect) in sections {
        let functions = requests.values().filter(|it| it.path.area == area && it.effect == effect);
        let targets = functions.map(|function| Target { origin: &function.path, item: function.path.name.clone() });
        let mut requests: Vec<_> = targets.filter_map(|target| links.to_item(&target, site)).collect();
        requests.sort();
        if !requests.is_empty() {
            let requests: Vec<_> = requests.into_iter().map(|link| doc.link(link)).collect();
            doc = doc.paragraph(heading).paragraph(requests.join(", "));
        }
    }
    doc
}
