//! What `verify` makes no attempt to check, so that its silence is not taken for proof.

use miva_codegen::__internal::model::{Effect, Spec};

const OF_EVERY_STORE: [&str; 5] = [
    "Optional parameters, the limits of any parameter, and the wording of refusals",
    "The types of search fields, unless a row held a value that does not fit, and their other operators",
    "Whether a list with `paging = \"none\"` could page after all, and every page after the first",
    "Searches and sorts by custom fields",
    "Optional keys and enum values that the few rows read did not have",
];

pub fn left_out(spec: &Spec, areas: &[String], is_live: bool) -> Vec<String> {
    if !is_live {
        return vec!["Parameters, the names of queries, paging, and optional keys that this reply lacks".to_owned()];
    }
    let writes = spec.functions.values().filter(|function| function.effect == Effect::Write).count();
    let mut lines = vec![format!("Whatever changes a store: {writes} functions and {} tags", spec.tags.len())];
    lines.extend((!areas.is_empty()).then(|| format!("Every area but {}", areas.join(", "))));
    lines.extend(spec.builtin.is_some().then(|| "The built-in functions, as --spec was given".to_owned()));
    lines.extend(OF_EVERY_STORE.map(str::to_owned));
    lines
}
