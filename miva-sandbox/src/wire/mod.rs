//! Parameters and tags in, and envelopes out: the types that every other part shares.

mod envelope;
mod input;
mod position;
mod tag;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

pub(crate) use envelope::{Outcome, Refusal, success, success_with};
pub(crate) use input::{AMOUNT, Digits, Input, LONGEST_CODE, Need, PRICE, Value};
pub(crate) use position::{Position, function_name, list};
pub(crate) use tag::{Field, Logged, Tag};

/// Takes base64 with or without padding.
pub(crate) fn decode_base64(text: &str) -> Option<Vec<u8>> {
    STANDARD_NO_PAD.decode(text.trim_end_matches('=')).ok()
}
