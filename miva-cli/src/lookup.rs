//! Finds what a user named on the command line in the spec, or says what they may have meant.

use miva_codegen::__internal::closest;
use miva_codegen::__internal::model::{Function, Param, Params, Returns, Spec};

use crate::Result;

/// Tells a tag from a function that has the same name.
const TAG_PREFIX: &str = "tag:";
const MOST_SUGGESTIONS: usize = 3;

/// A function or a tag, with the spec that defines it.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub spec: &'a Spec,
    pub function: &'a Function,
}

impl Entry<'_> {
    /// The name that finds it, and nothing else.
    pub fn name(&self) -> String {
        let key = &self.function.path.key;
        let is_hidden = self.function.tag.is_some() && self.spec.functions.contains_key(key);
        format!("{}{key}", if is_hidden { TAG_PREFIX } else { "" })
    }

    fn short_name(&self) -> &str {
        self.function.path.key.rsplit(':').next().unwrap_or_default()
    }

    /// Whether it lists the records that `word` names, as `products` does.
    fn lists(&self, word: &str) -> bool {
        let Returns::Page(row, _) = &self.function.returns else { return false };
        stem(&row.key) == stem(word)
    }
}

/// A user's own functions and tags, and then the built-in ones.
pub fn all(spec: &Spec) -> impl Iterator<Item = Entry<'_>> {
    let specs = std::iter::once(spec).chain(spec.builtin.as_deref());
    specs.flat_map(|spec| spec.requests().map(move |function| Entry { spec, function }))
}

/// By its whole name or, if no other has the same, by its name within its module.
pub fn request<'a>(spec: &'a Spec, name: &str) -> Result<Entry<'a>> {
    let of_tag = name.strip_prefix(TAG_PREFIX);
    let wanted = of_tag.unwrap_or(name);
    let entries = || all(spec).filter(|entry| of_tag.is_none() || entry.function.tag.is_some());
    if let Some(entry) = entries().find(|entry| entry.function.path.key == wanted) {
        return Ok(entry);
    }
    let mut similar: Vec<_> = entries().filter(|entry| entry.short_name() == wanted).collect();
    match similar[..] {
        [only] => return Ok(only),
        [] => similar = suggestions(spec, wanted),
        _ => {}
    }
    let names: Vec<_> = similar.iter().map(Entry::name).collect();
    let hint = match names[..] {
        [] => "`miva list WORD` searches them".to_owned(),
        _ => format!("did you mean `{}`?", names.join("` or `")),
    };
    Err(format!("the spec has no function `{name}`; {hint}").into())
}

fn suggestions<'a>(spec: &'a Spec, name: &str) -> Vec<Entry<'a>> {
    let entries: Vec<_> = all(spec).collect();
    let required = |entry: &Entry<'_>| entry.function.params.list.iter().filter(|param| param.required).count();
    let lists = entries.iter().filter(|entry| entry.lists(name));
    let list = lists.min_by_key(|entry| (required(entry), entry.function.path.key.len()));
    let near = closest(name.rsplit(':').next().unwrap_or(name), entries.iter().map(Entry::short_name));
    match list.or_else(|| entries.iter().find(|entry| Some(entry.short_name()) == near)) {
        Some(entry) => vec![*entry],
        None => search(spec, name).into_iter().take(MOST_SUGGESTIONS).collect(),
    }
}

/// Those that have every word: first in their names, and then in their descriptions.
pub fn search<'a>(spec: &'a Spec, words: &str) -> Vec<Entry<'a>> {
    let stems: Vec<_> = words.split(|c: char| !c.is_alphanumeric()).map(stem).collect();
    let has_all = |text: &str| stems.iter().all(|stem| text.to_lowercase().contains(stem));
    let (mut found, others): (Vec<_>, Vec<_>) = all(spec).partition(|entry| has_all(&entry.function.path.key));
    found.extend(others.into_iter().filter(|Entry { function, .. }| {
        has_all(&format!("{} {} {}", function.path.key, function.path.area, function.meta.doc.as_deref().unwrap_or("")))
    }));
    found
}

/// What a word's singular and its plural share.
fn stem(word: &str) -> String {
    const SHORTEST: usize = 3;
    let word = word.to_lowercase();
    let without_ending = ["ies", "es", "s", "y", "e"].iter().find_map(|ending| word.strip_suffix(ending));
    without_ending.filter(|stem| stem.len() >= SHORTEST).unwrap_or(&word).to_owned()
}

/// What a user writes for the parameter that a rule of the spec calls `key`. An identifier has a key for each way.
pub fn written_keys<'a>(params: &'a Params, key: &'a str) -> Vec<&'a str> {
    let identifier = params.list.iter().find(|param| param.key == key && !param.ways.is_empty());
    identifier.map_or_else(|| vec![key], Param::wire_keys)
}

/// The end of a sentence on a `name` that is not `known`, such as "has no parameter `x`; did you mean `y`?".
pub fn has_no<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<_> = known.into_iter().collect();
    let hint = match closest(name, known.iter().copied()) {
        Some(key) => format!("did you mean `{key}`?"),
        None if known.is_empty() => "it has none".to_owned(),
        None => format!("it has {}", known.join(", ")),
    };
    format!("has no {what} `{}`; {hint}", name.escape_debug())
}
