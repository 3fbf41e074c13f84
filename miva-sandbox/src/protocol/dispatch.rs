//! One call: who may make it, and whether a script, the state or a sample answers it.

use super::STORE_CODE;
use super::auth::Caller;
use super::multicall::Exchange;
use crate::functions::{self, Context, Settings, StatelessWrites};
use crate::lock::lock;
use crate::query::Query;
use crate::sample::Sampler;
use crate::script::Reply;
use crate::spec::{self, Checker};
use crate::wire::{Input, Refusal, function_name};

fn unknown_function(name: &str) -> Refusal {
    let module = name.rsplit_once(':').map(|(module, _)| format!("{module}:"));
    let known = |module: &String| spec::get().functions.keys().any(|f| f.starts_with(module));
    match module {
        Some(module) if !known(&module) => Refusal::error("invalid_module", "Invalid module"),
        _ => Refusal::error("invalid_function", "Invalid function"),
    }
}

impl Exchange<'_> {
    pub(super) fn dispatch(&self, caller: Caller<'_>, input: &Input<'_>) -> Reply {
        self.answer(caller, input).unwrap_or_else(|refusal| refusal.into_json().into_reply())
    }

    fn answer(&self, caller: Caller<'_>, input: &Input<'_>) -> Result<Reply, Refusal> {
        let store_code = input.text("Store_Code");
        if let Some(code) = &store_code
            && !code.eq_ignore_ascii_case(STORE_CODE)
        {
            return Err(match caller {
                Caller::Shopper => Refusal::error("MER-DBE-OPN-00002", format!("Unable to open store '{code}'")),
                _ => Refusal::error("invalid_store", format!("Store '{code}' not found")),
            });
        }
        let name = function_name(input)?;
        let function = spec::get().functions.get(&name).filter(|_| !spec::NOT_OFFERED.contains(&name.as_str()));
        let mut scripts = lock(&self.server.scripts);
        let by_grant_name = name.starts_with("Module:") && input.text("Function") == Some(name.clone());
        let is_misdirected = function.is_some_and(|function| function.storefront) && !matches!(caller, Caller::Shopper);
        if by_grant_name || is_misdirected {
            return Err(Refusal::error("invalid_function", "Invalid function"));
        }
        if function.is_none() && !scripts.covers(&name) {
            return Err(unknown_function(&name));
        }
        if store_code.is_none() && function.is_some_and(spec::Function::needs_store) {
            let message = "Missing required parameter Store_Code";
            return Err(Refusal::error("MER-JSN-00017", message));
        }
        caller.authorize(&name)?;
        if let Some(reply) = scripts.take(&name) {
            return Ok(reply);
        }
        let function = function.ok_or_else(|| unknown_function(&name))?;

        let strict = self.server.config.strict;
        let base64 = self.request.header("x-miva-api-binary-encoding") == "base64";
        let handler = functions::handler(&name);
        let stateless_writes = self.server.config.stateless_writes;
        if handler.is_none() && function.writes() && stateless_writes == StatelessWrites::Refused {
            let message = format!("The sandbox keeps no state for {name}, and has no script for it");
            return Err(Refusal::error("no_state", message));
        }
        let checker = Checker { strict, base64 };
        // A handler checks as the server does, which in places is more lenient than the spec.
        if strict || handler.is_none() {
            checker.call(function, input, handler.is_some())?;
        }

        let mut state = self.server.store.state();
        let query = Query::read(function, input, strict, &*state)?;
        let process_limit = self.plan.process_only.unwrap_or(usize::MAX);
        let reply = match handler {
            Some(handler) => {
                let settings = Settings { base64, stateless_writes };
                handler(&mut Context {
                    state: &mut state,
                    input,
                    query: &query,
                    now: self.now,
                    process_limit,
                    settings,
                })?
            }
            None => Sampler::new(&query.columns, base64).reply(function, input, &query, process_limit),
        };
        Ok(reply.into_reply())
    }
}
