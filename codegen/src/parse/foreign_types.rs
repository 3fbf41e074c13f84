//! Advice for a type that is written as in Rust or another language. Edit distance gives none for `float` or `i64`.

/// The spec's type, and other names for it in lower case.
const SCALARS: [(&str, &[&str]); 8] = [
    (
        "int",
        &["i8", "i16", "i32", "i64", "isize", "u8", "u16", "u32", "u64", "usize", "int32", "int64", "integer", "long"],
    ),
    ("decimal", &["f32", "f64", "float", "double", "real", "number", "numeric", "decimal"]),
    ("price", &["money", "currency"]),
    ("string", &["str", "&str", "text", "char", "varchar", "string"]),
    ("bool", &["boolean", "flag"]),
    ("timestamp", &["date", "time", "datetime", "time_t"]),
    ("binary", &["bytes", "blob", "vec<u8>", "&[u8]", "[u8]"]),
    ("json", &["any", "object", "value", "serde_json::value"]),
];
const OPTIONS: [&str; 3] = ["option", "optional", "nullable"];
const LISTS: [&str; 5] = ["list", "vec", "array", "hashset", "btreeset"];
const MAPS: [&str; 5] = ["map", "hashmap", "btreemap", "dict", "record"];

/// What to write in place of `text`, if it is a foreign type. Its nesting must already be bounded.
pub(super) fn advice(text: &str) -> Option<String> {
    let ours = translate(text).filter(|ours| ours != text)?;
    let why = match ours.as_str() {
        _ if is_optional(text) => " Every parameter and field is optional unless it has `required = true`.",
        "decimal" => " It keeps every digit. For money, `price` and `amount` also have the store's limits.",
        "price" => " It has 8 digits after the point; `amount` has 2.",
        _ => "",
    };
    Some(format!("did you mean `{ours}`?{why}"))
}

fn is_optional(text: &str) -> bool {
    text.ends_with('?') || generic(text).is_some_and(|(outer, _)| OPTIONS.contains(&outer.as_str()))
}

fn translate(text: &str) -> Option<String> {
    let lower = text.to_lowercase();
    if let Some((ours, _)) = SCALARS.iter().find(|(_, others)| others.contains(&lower.as_str())) {
        return Some((*ours).to_owned());
    }
    if text.ends_with('?') {
        return Some(inner_type(text.trim_end_matches('?')));
    }
    let bracketed = text.strip_suffix("[]").or_else(|| text.strip_prefix('[')?.strip_suffix(']'));
    // Only `<` counts towards the bound on nesting, so brackets are followed one level.
    if let Some(item) = bracketed.filter(|item| !item.contains('[')) {
        return Some(format!("list<{}>", inner_type(item)));
    }
    let (outer, arguments) = generic(text)?;
    match outer.as_str() {
        outer if OPTIONS.contains(&outer) => Some(inner_type(arguments)),
        outer if LISTS.contains(&outer) => Some(format!("list<{}>", inner_type(arguments))),
        outer if MAPS.contains(&outer) => {
            let key_and_value = arguments.split_once(',').filter(|(key, _)| !key.contains('<'));
            Some(format!("map<{}>", inner_type(key_and_value.map_or(arguments, |(_, value)| value))))
        }
        _ => None,
    }
}

fn inner_type(text: &str) -> String {
    translate(text.trim()).unwrap_or_else(|| text.trim().to_owned())
}

/// Splits `Vec<T>` into `vec` and `T`.
fn generic(text: &str) -> Option<(String, &str)> {
    let (outer, rest) = text.split_once('<')?;
    Some((outer.trim().to_lowercase(), rest.strip_suffix('>')?))
}
