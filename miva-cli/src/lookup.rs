//! Finds what a user named on the command line in the spec, or says what they may have meant.

use miva_codegen::__internal::closest;
use miva_codegen::__internal::model::{Function, Spec};
use xtask::Result;

pub fn function<'a>(spec: &'a Spec, name: &str) -> Result<&'a Function> {
    spec.functions.get(name).ok_or_else(|| {
        let known = || spec.functions.keys().map(String::as_str);
        let in_module = known().find(|key| key.rsplit(':').next() == Some(name));
        let hint = in_module.or_else(|| closest(name, known())).map(|key| format!("; did you mean `{key}`?"));
        format!("the spec has no function `{name}`{}", hint.unwrap_or_default()).into()
    })
}

/// The message for a `name` that `owner` lacks, such as "Product_Update has no parameter `x`".
pub fn unknown<'a>(owner: &str, what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<_> = known.into_iter().collect();
    let hint = match closest(name, known.iter().copied()) {
        Some(key) => format!("did you mean `{key}`?"),
        None if known.is_empty() => "it has none".to_owned(),
        None => format!("it has {}", known.join(", ")),
    };
    format!("{owner} has no {what} `{name}`; {hint}")
}
