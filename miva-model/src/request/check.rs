//! Refuses, before it is sent, a request that the store would refuse or misread.

use std::collections::HashMap;

use rust_decimal::Decimal;

use super::{Invalid, Param, Params, Rule, Value};

/// `reserved` are the envelope's keys, which no parameter may take over.
pub(super) fn check(params: &Params, rules: &[Rule], reserved: &[&[&str]]) -> Result<(), Invalid> {
    let mut keys: Vec<&str> = Vec::with_capacity(params.entries.len());
    for (param, value) in &params.entries {
        match value {
            Value::Map(entries) if param.flatten => keys.extend(entries.iter().map(|(key, _)| key.as_str())),
            _ => keys.push(param.wire_key(value)),
        }
        check_value(param, value).map_err(|invalid| invalid.within(param.wire_key(value)))?;
    }
    for (param, value) in &params.entries {
        check_lookup(param, value, &keys)?;
    }
    for (at, key) in keys.iter().enumerate() {
        // The server ignores case in keys.
        let is_among = |others: &[&str]| others.iter().any(|other| other.eq_ignore_ascii_case(key));
        if is_among(&keys[..at]) || reserved.iter().copied().any(is_among) {
            return Err(Invalid::new(*key, "is set twice, or is a key of the request's envelope"));
        }
    }
    rules.iter().try_for_each(|rule| check_rule(rule, params))
}

/// The first identifying key present wins, even one that was meant as a new value.
fn check_lookup(param: &Param, value: &Value, keys: &[&str]) -> Result<(), Invalid> {
    let Value::Lookup { ways, way, .. } = value else { return Ok(()) };
    let ways = param.ways.unwrap_or(ways);
    let own = param.wire_key(value);
    let uses = |key: &str| keys.iter().filter(|used| used.eq_ignore_ascii_case(key)).count();
    let mut stronger = ways.iter().take(*way).copied().flatten().copied();
    match stronger.find(|key| uses(key) > 0).or((uses(own) > 1).then_some(own)) {
        None => Ok(()),
        Some(key) => {
            let problem = format!("would be read as the look-up in place of `{own}`; name the record by its id");
            Err(Invalid::new(key, problem))
        }
    }
}

fn check_rule(rule: &Rule, params: &Params) -> Result<(), Invalid> {
    let is_set = |key: &str| params.get(key).is_some();
    match *rule {
        Rule::OneRequired(keys) if !keys.iter().copied().any(is_set) => {
            Err(Invalid::new(keys.join(" or "), "is required"))
        }
        Rule::OnlyOne if params.entries.len() != 1 => Err(Invalid::new("*", "must be exactly one alternative")),
        Rule::Needs(key, needed) if is_set(key) && !is_set(needed) => {
            Err(Invalid::new(needed, format!("is required when `{key}` is set")))
        }
        Rule::RequiredIf(key, other, values) if !is_set(key) => {
            let actual = params.get(other).and_then(Value::wire_text);
            match values.iter().find(|value| Some(**value) == actual.as_deref()) {
                Some(value) => Err(Invalid::new(key, format!("is required when `{other}` is `{value}`"))),
                None => Ok(()),
            }
        }
        _ => Ok(()),
    }
}

pub fn check_value(param: &Param, value: &Value) -> Result<(), Invalid> {
    let problem = match value {
        Value::Bool(_) | Value::Json(_) => None,
        Value::Int(int) => number_problem(param, Decimal::from(*int)),
        Value::Decimal(number) => number_problem(param, *number),
        Value::Weight(weight) => number_problem(param, weight.value),
        Value::Time(time) => (time.as_second() < 0).then(|| "may not be before 1970".to_owned()),
        Value::Text(text) => text_problem(param, param.as_read(text).as_bytes()),
        Value::Bytes(bytes) => text_problem(param, bytes),
        Value::List(items) if items.is_empty() && param.not_blank => Some("may not be empty".to_owned()),
        Value::Map(entries) if entries.is_empty() && param.not_blank => Some("may not be empty".to_owned()),
        Value::List(items) => {
            let check = |(at, item)| check_value(param, item).map_err(|invalid| invalid.within(&format!("[{at}]")));
            items.iter().enumerate().try_for_each(check)?;
            return param.adds_up.map_or(Ok(()), |(summed, by)| check_sums(items, summed, by));
        }
        Value::Map(entries) => {
            return entries.iter().try_for_each(|(key, item)| {
                check_value(param, item).map_err(|invalid| invalid.within(&format!(".{key}")))
            });
        }
        Value::Object(params, rules) => return check(params, rules, &[]).map_err(|invalid| invalid.within(".")),
        Value::Lookup { value, .. } => return check_value(&Param::new("").not_blank(), value),
    };
    problem.map_or(Ok(()), |problem| Err(Invalid::here(problem)))
}

/// In the store's sum, an entry without `summed` counts as 0, whatever it would mean alone.
fn check_sums(items: &[Value], summed: &str, by: &str) -> Result<(), Invalid> {
    let mut has_amount = HashMap::new();
    for (at, item) in items.iter().enumerate() {
        let Value::Object(entry, _) = item else { continue };
        let Some(group) = entry.get(by).and_then(Value::wire_text) else { continue };
        let is_set = entry.get(summed).is_some();
        if *has_amount.entry(group).or_insert(is_set) != is_set {
            let problem = format!(
                "has the `{by}` of an earlier entry, and the store would drop the one of them that has no `{summed}`"
            );
            return Err(Invalid::new(format!("[{at}]"), problem));
        }
    }
    Ok(())
}

fn text_problem(param: &Param, bytes: &[u8]) -> Option<String> {
    if param.not_blank && bytes.is_empty() {
        Some("may not be blank".to_owned())
    } else if let Some(max_len) = param.max_len.filter(|max_len| bytes.len() as u64 > u64::from(*max_len)) {
        Some(format!("has {} bytes, and the store takes at most {max_len}", bytes.len()))
    } else if param.code && bytes.iter().any(|byte| b"%\\\0".contains(byte)) {
        Some("is a code, which may not hold `%`, `\\` or NUL".to_owned())
    } else {
        None
    }
}

fn number_problem(param: &Param, number: Decimal) -> Option<String> {
    if param.positive && number <= Decimal::ZERO {
        return Some("must be more than 0".to_owned());
    }
    if let Some(min) = param.min.filter(|min| number < Decimal::from(*min)) {
        return Some(format!("may not be less than {min}"));
    }
    if let Some(max) = param.max.filter(|max| number > Decimal::from(*max)) {
        return Some(format!("may not be more than {max}"));
    }
    let (precision, scale) = param.digits?;
    let number = number.normalize();
    let all_digits = number.mantissa().unsigned_abs().checked_ilog10().map_or(0, |log| log + 1);
    let whole_digits = precision.saturating_sub(scale);
    if number.scale() > scale {
        Some(format!("has more than {scale} digits after the point; round it first"))
    } else if all_digits.saturating_sub(number.scale()) > whole_digits {
        Some(format!("has more than {whole_digits} digits before the point"))
    } else {
        None
    }
}
