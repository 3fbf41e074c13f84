//! Checks a call's parameters against the spec. Like the server, it reports only the first fault.

use std::collections::HashSet;

use rust_decimal::Decimal;

use super::leniency::OPEN_ENUMS;
use super::{Function, Param, element_type, get};
use crate::json::Json;
use crate::wire::{Input, Refusal, Value, decode_base64};

const ENVELOPE: [&str; 5] = ["Function", "Store_Code", "Miva_Request_Timestamp", "Module_Code", "Module_Function"];
const SESSION: [&str; 2] = ["Session_Type", "Session_ID"];
const QUERY: [&str; 4] = ["Filter", "Sort", "Offset", "Count"];

pub(crate) struct Checker {
    pub(crate) strict: bool,
    pub(crate) base64: bool,
}

impl Checker {
    /// A function that `looks_up` records reports a missing identifier itself, with its own code.
    pub(crate) fn call(&self, function: &Function, input: &Input<'_>, looks_up: bool) -> Result<(), Refusal> {
        if self.strict {
            if let Some(known) = function.known_keys() {
                input.expect_only(&[&known[..], &ENVELOPE, &["Iterations"]].concat())?;
            }
            input.value("Iterations").as_ref().map(Value::expect_list).transpose()?;
        }
        // A call that resumes a session needs nothing else.
        if function.resume.as_ref().is_some_and(|resume| input.text(&resume.param).is_some_and(|id| !id.is_empty())) {
            return Ok(());
        }
        let params = function.params.iter();
        for param in params.filter(|param| !looks_up || param.by.is_empty()) {
            self.param(param, &function.params, input)?;
        }
        one_required(&function.one_required, &function.params, input)
    }

    fn param(&self, param: &Param, siblings: &[Param], input: &Input<'_>) -> Result<(), Refusal> {
        if param.flatten {
            return Ok(());
        }
        let required = (param.required && (self.strict || !param.omission_tolerated))
            || param.required_if.as_ref().is_some_and(|condition| {
                let sent = input.value(&condition.param);
                sent.is_some_and(|sent| condition.values.iter().any(|value| is(&sent, value)))
            });
        let keys = param.wire_keys();
        let present = keys.iter().any(|key| input.has(key));
        if !present {
            return if required { Err(missing(&keys, input)) } else { Ok(()) };
        }
        for needed in &param.needs {
            let keys = keys_of(needed, siblings);
            if !keys.iter().any(|key| input.has(key)) {
                return Err(missing(&keys, input));
            }
        }
        match input.value(&param.key) {
            // An identifier is only looked up, never validated.
            _ if !param.by.is_empty() => Ok(()),
            Some(_) if required => self.value(param, &param.r#type, &input.required(&param.key)?),
            Some(value) => self.value(param, &param.r#type, &value),
            None => Ok(()),
        }
    }

    fn value(&self, param: &Param, r#type: &str, value: &Value<'_>) -> Result<(), Refusal> {
        if let Some(inner) = element_type(r#type, "list") {
            if self.strict {
                value.expect_list()?;
            }
            let elements = value.elements();
            if param.not_blank && elements.is_empty() {
                return Err(value.refuse_blank_text());
            }
            return elements.iter().try_for_each(|item| self.value(param, inner, item));
        }
        if let Some(inner) = element_type(r#type, "map") {
            if self.strict {
                value.expect_object()?;
            }
            let map = value.object();
            let mut entries = map.own_keys().filter_map(|key| map.value(key));
            return entries.try_for_each(|entry| self.value(param, inner, &entry));
        }
        match r#type {
            "int" => bounds(param, value, value.int()?.into()),
            "decimal" | "price" | "amount" => bounds(param, value, value.decimal(param.digits)?),
            "weight" => bounds(param, value, value.weight()?),
            "bool" => value.flag().map(drop),
            "timestamp" => value.time().map(drop),
            "code" => value.check_code().and_then(|()| self.text(param, value, false)),
            "string" => self.text(param, value, false),
            "binary" => self.text(param, value, self.base64),
            "custom_fields" if self.strict => self.value(param, "map<map<json>>", value),
            name => self.named(name, value),
        }
    }

    fn text(&self, param: &Param, value: &Value<'_>, encoded: bool) -> Result<(), Refusal> {
        let text = value.json.text();
        if param.not_blank && text.is_empty() {
            return Err(value.refuse_blank_text());
        }
        let length = match encoded.then(|| decode_base64(&text)) {
            Some(None) if self.strict => return Err(value.refuse("Value is not base64")),
            Some(decoded) => decoded.map_or(0, |bytes| bytes.len()),
            None => text.len(),
        };
        match param.max_len {
            Some(most) if length > most => Err(value.refuse(format!("Value must be {most} characters or less"))),
            _ => Ok(()),
        }
    }

    /// An enum or a nested object. Any other type is free-form.
    fn named(&self, name: &str, value: &Value<'_>) -> Result<(), Refusal> {
        if !self.strict && OPEN_ENUMS.contains(&name) {
            return Ok(());
        }
        if let Some(choices) = get().enum_values(name) {
            let choices: Vec<_> = choices.iter().map(Json::text).collect();
            return value.choice(&choices).map(drop);
        }
        let Some(nested) = get().inputs.get(name) else {
            return Ok(());
        };
        let input = value.object();
        if self.strict {
            value.expect_object()?;
            known_keys(&nested.params).map(|known| input.expect_only(&known)).transpose()?;
        }
        for param in &nested.params {
            self.param(param, &nested.params, &input)?;
        }
        one_required(&nested.one_required, &nested.params, &input)
    }
}

/// `None` if any key may be sent.
fn known_keys(params: &[Param]) -> Option<Vec<&str>> {
    params.iter().all(|param| !param.flatten).then(|| params.iter().flat_map(Param::wire_keys).collect())
}

impl Function {
    fn known_keys(&self) -> Option<Vec<&str>> {
        let query: &[&str] = if self.takes_query() { &QUERY } else { &[] };
        let session: &[&str] = if self.storefront { &SESSION } else { &[] };
        Some([&known_keys(&self.params)?, query, session].concat())
    }
}

/// Refuses a key above `Operations` that none of their `functions` knows.
pub(crate) fn check_shared_keys(top: &Input<'_>, functions: &HashSet<String>) -> Result<(), Refusal> {
    let mut known = [&ENVELOPE[..], &["Operations"]].concat();
    for name in functions {
        match get().functions.get(name).and_then(Function::known_keys) {
            Some(keys) => known.extend(keys),
            // A function outside the spec, or one with a module's own fields, may read any key.
            None => return Ok(()),
        }
    }
    top.expect_only(&known)
}

/// Whether a parameter has the wire value `expected`, in any spelling that the server takes.
fn is(sent: &Value<'_>, expected: &str) -> bool {
    match expected.parse::<bool>() {
        Ok(flag) => sent.flag().is_ok_and(|sent| sent == flag),
        Err(_) => sent.json.text().eq_ignore_ascii_case(expected),
    }
}

fn keys_of<'a>(name: &'a str, params: &'a [Param]) -> Vec<&'a str> {
    let param = params.iter().find(|param| param.key == name);
    param.map_or_else(|| vec![name], Param::wire_keys)
}

fn one_required(groups: &[Vec<String>], params: &[Param], input: &Input<'_>) -> Result<(), Refusal> {
    for group in groups {
        let keys: Vec<&str> = group.iter().flat_map(|name| keys_of(name, params)).collect();
        if !keys.iter().any(|key| input.has(key)) {
            return Err(missing(&keys, input));
        }
    }
    Ok(())
}

fn missing(keys: &[&str], input: &Input<'_>) -> Refusal {
    match keys {
        [others @ .., last] if !others.is_empty() => {
            let message = format!("One of {} or {last} must be specified", others.join(", "));
            let field = if input.is_nested() { "" } else { others[0] };
            Refusal::input(input.path(field), message)
        }
        only => Refusal::input(input.path(&only.concat()), "Missing required parameter"),
    }
}

fn bounds(param: &Param, value: &Value<'_>, number: Decimal) -> Result<(), Refusal> {
    let low = param.min.is_some_and(|min| number < min.into());
    let high = param.max.is_some_and(|max| number > max.into());
    let message = match (param.min, param.max) {
        _ if !low && !high => return Ok(()),
        (Some(min), Some(max)) => format!("Please specify a number between {min} and {max}"),
        (Some(0), None) => "Please enter a non-negative number".into(),
        (Some(1), None) => "Please enter a positive number".into(),
        (Some(min), None) => format!("Please specify a number no less than {min}"),
        (None, max) => format!("Please specify a number no greater than {}", max.unwrap_or(0)),
    };
    Err(Refusal::field(&value.path, message))
}
