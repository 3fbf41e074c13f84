//! Sends reads to the store, one request at a time, and tells a failed call from a useless store.

use miva_codegen::__internal::model::Function;
use miva_core::blocking::Client;
use miva_core::{Denial, Error, ErrorCode, ErrorKind, RawCall, RawResponse};

use super::refusal::{self, Unchecked};
use crate::Result;

/// Few enough to keep one request short on a large shop.
const CALLS_PER_REQUEST: usize = 20;

/// A reply, or why this one call gave none.
pub type Answer = std::result::Result<RawResponse, Unchecked>;

pub struct Store<'a> {
    client: &'a Client,
    has_answered: bool,
}

/// Each method fails if further calls are pointless.
impl<'a> Store<'a> {
    pub fn new(client: &'a Client) -> Self {
        Self { client, has_answered: false }
    }

    pub fn ask(&mut self, function: &Function, call: &RawCall) -> Result<Answer> {
        let result = self.client.send(call);
        self.judge(function, result)
    }

    /// One answer for each call, in order.
    pub fn ask_all(&mut self, function: &Function, calls: &[RawCall]) -> Result<Vec<Answer>> {
        if function.standalone {
            return calls.iter().map(|call| self.ask(function, call)).collect();
        }
        let mut answers = Vec::new();
        for request in calls.chunks(CALLS_PER_REQUEST) {
            let results: Vec<_> = self.client.send_each(request.to_vec()).collect();
            for result in results {
                answers.push(self.judge(function, result)?);
            }
        }
        Ok(answers)
    }

    fn judge(&mut self, function: &Function, result: std::result::Result<RawResponse, Error>) -> Result<Answer> {
        let answer = match result {
            Ok(reply) => Ok(reply),
            Err(error) => Err(self.reason(function, &error)?),
        };
        self.has_answered |= !matches!(answer, Err(Unchecked::Failed(_)));
        Ok(answer)
    }

    fn reason(&self, function: &Function, error: &Error) -> Result<Unchecked> {
        let Some(api) = error.api() else {
            match error.kind() {
                // Only when all that is being checked belongs to the storefront does the client lack a token.
                ErrorKind::Config { setting, .. } if setting.starts_with("MIVA_API_TOKEN") => {
                    return Ok(Unchecked::Skipped("it needs a token".to_owned()));
                }
                ErrorKind::EmptyBody if function.storefront && self.has_answered => return Ok(Unchecked::Absent),
                ErrorKind::EmptyBody if function.storefront => return Err(error.to_string().into()),
                _ => {}
            }
            if !self.has_answered || matches!(error.kind(), ErrorKind::Connect { .. }) {
                return Err(format!("{}: {}", function.path.key, refusal::failure(error)).into());
            }
            return Ok(Unchecked::Failed(refusal::failure(error)));
        };
        let is_about_function = match api.denial() {
            None => api.code != ErrorCode::ApiOffline,
            Some(denial) => matches!(
                denial,
                Denial::Credentials
                    | Denial::FunctionNotGranted
                    | Denial::TokenMustRequireSignature
                    | Denial::TokenMustRequireTimestamp
                    | Denial::TokenRequired
                    | Denial::Unlisted
            ),
        };
        if !is_about_function {
            return Err(format!("the store refuses every call with {}", refusal::describe(api)).into());
        }
        Ok(refusal::reason(api))
    }
}
