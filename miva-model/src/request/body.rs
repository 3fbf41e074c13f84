//! Checks a request and writes the members of its body.

use super::check::check;
use super::{Invalid, Params, Rule, Shape, Writer};

const ENVELOPE_KEYS: &[&str] = &["Function", "Store_Code", "Miva_Request_Timestamp", "Operations", "Iterations"];
const MODULE_KEYS: &[&str] = &["Module_Code", "Module_Function"];

/// Writes the members that name the function, and gives the further keys that they take up.
pub fn write_function(out: &mut Writer, name: &str) -> Result<&'static [&'static str], Invalid> {
    let is_one_word = |part: &str| !part.is_empty() && !part.bytes().any(|byte| byte == b':');
    out.separate();
    out.raw(r#""Function":"#);
    match name.strip_prefix("Module:").and_then(|rest| rest.split_once(':')) {
        None if is_one_word(name) && name != "Module" => {
            out.text(name);
            Ok(&[])
        }
        Some((code, function)) if is_one_word(code) && is_one_word(function) => {
            out.text("Module");
            out.key("Module_Code");
            out.text(code);
            out.key("Module_Function");
            out.text(function);
            Ok(MODULE_KEYS)
        }
        _ => Err(Invalid::new("Function", "must be a function's name or `Module:CODE:FUNC`")),
    }
}

/// Marks the request as a shopper's, and gives the further keys that this takes up.
pub(crate) fn write_session_type(out: &mut Writer) -> &'static [&'static str] {
    out.key("Session_Type");
    out.text("runtime");
    &["Session_Type", "Session_ID"]
}

/// Writes the parameters and the query, if they pass their checks. `module_keys` come from [`write_function`].
pub(crate) fn write_params(
    out: &mut Writer,
    params: &Params,
    shape: Option<&Shape>,
    rules: &[Rule],
    module_keys: &[&str],
) -> Result<(), Invalid> {
    check(params, rules, &[ENVELOPE_KEYS, module_keys])?;
    out.members(params);
    match &params.query {
        Some(query) => query.write(shape.and_then(|shape| shape.query), out),
        None => Ok(()),
    }
}
