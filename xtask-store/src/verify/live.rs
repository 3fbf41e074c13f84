//! Calls a store's read functions, one at a time.

use std::collections::BTreeSet;

use miva_codegen::__internal::model::{
    Choice, CustomFieldSupport, Effect, Function, Paging, Param, Query, Returns, Scalar, Spec,
};
use miva_core::blocking::Client;
use miva_core::{Denial, Error, ErrorCode, ErrorKind, RawCall};
use serde_json::json;

use super::findings::{Findings, Unchecked};
use super::ids::{self, Ids};
use super::{refusal, shape};
use xtask::Result;

const ROWS: i64 = 3;

/// With both of these, an assignment list has rows whether or not anything is assigned.
const ASSIGNMENT_SWITCHES: [&str; 2] = ["Assigned", "Unassigned"];

/// Fails if further calls are pointless. `findings` then holds what came before.
pub fn survey(spec: &Spec, client: &Client, findings: &mut Findings) -> Result<()> {
    let mut survey = Survey { spec, client, findings, ids: Ids::default(), store_has_answered: false };
    let mut waiting = survey.call_all(reads(spec).collect())?;
    if let Some(builtin) = &spec.builtin {
        survey.fetch_ids(builtin, &waiting)?;
        waiting = survey.call_all(waiting)?;
    }
    for function in waiting {
        if let Err(reason) = survey.request(function) {
            survey.findings.pass_over(&function.path.key, Unchecked::Skipped(reason));
        }
    }
    Ok(())
}

/// The only source of functions to call.
fn reads(spec: &Spec) -> impl Iterator<Item = &Function> {
    spec.functions.values().filter(|function| function.effect == Effect::Read)
}

fn required(function: &Function) -> impl Iterator<Item = &Param> {
    function.params.list.iter().filter(|param| param.required)
}

struct Survey<'a> {
    spec: &'a Spec,
    client: &'a Client,
    findings: &'a mut Findings,
    ids: Ids,
    store_has_answered: bool,
}

impl<'a> Survey<'a> {
    /// Goes round while replies bring ids that let more calls be made, and gives the functions that are left.
    fn call_all(&mut self, mut waiting: Vec<&'a Function>) -> Result<Vec<&'a Function>> {
        // Plain lists go first, so that ids come from the records themselves and not from references to them.
        waiting.sort_by_key(|function| required(function).count());
        while let Some((at, call)) =
            waiting.iter().enumerate().find_map(|(at, function)| Some((at, self.request(function).ok()?)))
        {
            let function = waiting.remove(at);
            match self.client.send(&call) {
                Ok(reply) => {
                    self.store_has_answered = true;
                    shape::check(self.spec, function, &reply, self.findings, &mut self.ids);
                }
                Err(error) => self.failed(function, &error)?,
            }
        }
        Ok(waiting)
    }

    /// Reads a row of each built-in list whose records a user's functions need to name.
    fn fetch_ids(&mut self, builtin: &Spec, waiting: &[&Function]) -> Result<()> {
        for list in reads(builtin).filter(|list| required(list).next().is_none()) {
            let Returns::Page(row, Paging::Id | Paging::Offset) = &list.returns else { continue };
            let mut params = waiting.iter().flat_map(|function| required(function));
            if params.any(|param| ids::names(param, row) && self.ids.fill(param).is_none()) {
                match self.client.send(&bare_call(list).param("Count", 1)) {
                    Ok(reply) => shape::check(self.spec, list, &reply, &mut Findings::default(), &mut self.ids),
                    Err(error) => self.failed(list, &error)?,
                }
            }
        }
        Ok(())
    }

    /// The call, or why it cannot be made yet.
    fn request(&self, function: &Function) -> std::result::Result<RawCall, String> {
        let (params, mut call) = (&function.params, bare_call(function));
        let is_switch = |param: &Param| param.ty.scalar() == Some(Scalar::Bool);
        let mut chosen: Vec<_> = required(function).collect();
        let switches =
            params.list.iter().filter(|param| is_switch(param) && ASSIGNMENT_SWITCHES.contains(&&*param.key));
        chosen.extend(switches.filter(|param| !param.required));
        for group in &params.one_required {
            if !chosen.iter().any(|param| group.contains(&param.key)) {
                let mut members = params.list.iter().filter(|param| group.contains(&param.key));
                let member = members.find(|param| is_switch(param) || self.ids.fill(param).is_some());
                chosen.push(member.ok_or_else(|| format!("no row that was read gives {}", group.join(" or ")))?);
            }
        }
        for param in chosen {
            call = match self.ids.fill(param) {
                Some((key, id)) => call.param(key, id),
                None if is_switch(param) => call.param(&param.key, true),
                None => {
                    let key = param.wire_keys().first().copied().unwrap_or(&param.key);
                    return Err(format!("no row that was read gives {key}"));
                }
            };
        }
        match function.returns {
            Returns::Page(_, Paging::Id | Paging::Offset) => call = call.param("Count", ROWS),
            Returns::Page(_, Paging::None) if required(function).next().is_none() => {
                return Err("the store cannot page it, and would send every row".to_owned());
            }
            _ => {}
        }
        let columns = function.query.as_ref().map(|query| columns(self.spec, query)).unwrap_or_default();
        if !columns.is_empty() {
            call = call.param("Filter", json!([{ "name": "ondemandcolumns", "value": columns }]));
        }
        Ok(call)
    }

    fn failed(&mut self, function: &Function, error: &Error) -> Result<()> {
        let reason = match error.api() {
            Some(api) => {
                let is_about_function = match api.denial() {
                    None => api.code != ErrorCode::ApiOffline,
                    Some(denial) => matches!(
                        denial,
                        Denial::Credentials
                            | Denial::FunctionNotGranted
                            | Denial::TokenMustRequireSignature
                            | Denial::TokenMustRequireTimestamp
                            | Denial::Unlisted
                    ),
                };
                if !is_about_function {
                    return Err(format!("the store refuses every call with {}", refusal::describe(api)).into());
                }
                self.store_has_answered = true;
                refusal::reason(api)
            }
            None if !self.store_has_answered || matches!(error.kind(), ErrorKind::Connect { .. }) => {
                return Err(format!("{}: {}", function.path.key, refusal::failure(error)).into());
            }
            None => Unchecked::Failed(refusal::failure(error)),
        };
        self.findings.pass_over(&function.path.key, reason);
        Ok(())
    }
}

fn bare_call(function: &Function) -> RawCall {
    let call = RawCall::read(&function.path.key);
    if function.domain_scope { call.domain_level() } else { call }
}

/// Every on-demand column that takes no argument and unlocks no secret.
fn columns<'a>(spec: &Spec, query: &'a Query) -> Vec<&'a str> {
    let models = std::iter::once(spec).chain(spec.builtin.as_deref()).flat_map(|spec| spec.models.values());
    let secret_fields = models.flat_map(|model| &model.fields).filter(|field| field.secret);
    let secret: BTreeSet<_> = secret_fields.filter_map(|field| field.column.as_deref()).collect();
    // A list that embeds another's rows offers their columns under a prefix, as in `order_payment_data`.
    let is_guarded = |column: &Choice| {
        secret.iter().any(|name| column.key == *name || column.key.ends_with(&format!("_{name}")))
            || column.meta.doc.as_ref().is_some_and(|doc| doc.to_lowercase().contains("passphrase"))
    };
    let plain = query.columns.iter().filter(|column| !column.key.ends_with('*') && !is_guarded(column));
    let custom = (query.custom_fields != CustomFieldSupport::None).then_some("CustomField_Values:*");
    plain.map(|column| column.key.as_str()).chain(custom).collect()
}
