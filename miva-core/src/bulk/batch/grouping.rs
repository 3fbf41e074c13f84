//! The one place that decides which calls share a request.

use miva_model::types::BinaryEncoding;

use super::request::Request;
use crate::client::{BatchLimits, Settings};
use crate::protocol::call::Call;
use crate::protocol::{multicall, tags};

pub(super) struct Grouping {
    /// With `bytes` less what a body holds beside its calls.
    limits: BatchLimits,
    is_always_base64: bool,
}

impl Grouping {
    pub fn of(settings: &Settings) -> Self {
        let mut limits = settings.batch;
        limits.bytes = limits.bytes.saturating_sub(multicall::BYTES_AROUND_CALLS);
        Self { limits, is_always_base64: settings.binary_encoding == BinaryEncoding::Base64 }
    }

    pub fn has_room(&self, calls: usize, bytes: usize) -> bool {
        calls == 0 || (calls < self.limits.calls && bytes < self.limits.bytes)
    }

    /// How many of the waiting calls go together, and the valid ones among those. An invalid call is `None`.
    pub fn leading<'a>(&self, waiting: impl ExactSizeIterator<Item = Option<&'a Call>>) -> (usize, Vec<&'a Call>) {
        let all = waiting.len();
        let mut calls: Vec<&Call> = Vec::with_capacity(all);
        let mut bytes = 0;
        let mut needs_base64 = false;
        let mut needs_text = false;
        for (index, call) in waiting.enumerate() {
            let Some(call) = call else { continue };
            bytes += multicall::bytes_for(call);
            // The encoding covers a whole request.
            needs_base64 |= call.encoding == BinaryEncoding::Base64;
            needs_text |= call.encoding == BinaryEncoding::Text && call.minds_base64 && !self.is_always_base64;
            if let Some(first) = calls.first() {
                let can_join = (!first.info.standalone && !call.info.standalone) || tags::can_join(&calls, call);
                if !can_join || bytes > self.limits.bytes || (needs_base64 && needs_text) {
                    return (index, calls);
                }
            }
            calls.push(call);
        }
        (all, calls)
    }

    pub fn request(&self, calls: &[&Call]) -> Request {
        match calls {
            // A call too large for a multicall may still fit under the web server's limit without one around it.
            [call] if call.info.standalone || multicall::bytes_for(call) > self.limits.bytes => Request::alone(call),
            calls => Request::together(calls),
        }
    }
}
