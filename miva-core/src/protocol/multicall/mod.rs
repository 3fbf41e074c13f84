//! Many calls in one request, and one result for each.
//!
//! ```text
//! "Operations":[ {address,parameters}, {address,"Iterations":[{parameters},{parameters}]} ]     the request
//!              [ result,               [result,result]                                    ]     the reply
//! ```

mod split;

use bytes::Bytes;
use miva_model::record::Record;
use miva_model::types::BinaryEncoding;

use crate::protocol::call::Call;
use crate::protocol::envelope::SEAL_BYTES;
use crate::protocol::error::Error;
use crate::protocol::reply::log::Entry;

/// `JSON_API` checks its time limit between operations and never between iterations, so an operation must stay short.
const MAX_ITERATIONS: usize = 10;

const OPEN_OPERATIONS: &[u8] = b"\"Operations\":[";

/// The most that a request's body holds beside its calls.
pub(crate) const BYTES_AROUND_CALLS: usize = OPEN_OPERATIONS.len() + "]".len() + SEAL_BYTES;

/// One call's share of a reply.
#[derive(Clone)]
pub(crate) enum Part {
    /// What the call would have got by itself.
    Reply(Bytes, BinaryEncoding),
    /// A provisioning tag's own entries, and the reply that they are from.
    Log(Vec<Entry>, Bytes),
    Failed(Error),
}

impl Part {
    pub fn conclude(self, call: &Call, response: &mut dyn Record) -> Result<(), Error> {
        match self {
            Self::Reply(body, encoding) => call.conclude(body, encoding, response),
            Self::Log(entries, body) => {
                call.conclude_tag(entries).map_err(|error| error.with_body(body, BinaryEncoding::Text))
            }
            Self::Failed(error) => Err(call.failed(error)),
        }
    }
}

/// How many calls each operation of a request holds. More than one are `Iterations`.
pub(crate) struct Multicall {
    operations: Vec<usize>,
}

/// The most that `call` adds to a request's body.
///
/// An operation has two braces and a comma. Iterations need a key too, but even two of them save an address, which
/// pays for all of it except at most one byte each.
pub(crate) fn bytes_for(call: &Call) -> usize {
    call.members.len() + "{},".len() + 1
}

impl Multicall {
    /// Gives the body's members too.
    ///
    /// The server looks for a missing parameter in the levels above a call. So only an address is ever hoisted, and
    /// only over calls that share all of it.
    pub fn write(calls: &[&Call]) -> (Self, Vec<u8>) {
        let call_bytes: usize = calls.iter().copied().map(bytes_for).sum();
        let mut members = Vec::with_capacity(BYTES_AROUND_CALLS + call_bytes);
        let mut operations = Vec::new();
        members.extend_from_slice(OPEN_OPERATIONS);
        let runs = calls.chunk_by(|first, second| can_share_operation(first, second));
        for operation in runs.flat_map(|run| run.chunks(MAX_ITERATIONS)) {
            if !operations.is_empty() {
                members.push(b',');
            }
            write_operation(&mut members, operation);
            operations.push(operation.len());
        }
        members.push(b']');
        (Self { operations }, members)
    }
}

fn write_operation(out: &mut Vec<u8>, calls: &[&Call]) {
    out.push(b'{');
    match calls {
        [] => {}
        [only] => out.extend_from_slice(&only.members),
        [first, rest @ ..] => {
            out.extend_from_slice(first.address());
            out.extend_from_slice(b",\"Iterations\":[{");
            out.extend_from_slice(first.params());
            for call in rest {
                out.extend_from_slice(b"},{");
                out.extend_from_slice(call.params());
            }
            out.extend_from_slice(b"}]");
        }
    }
    out.push(b'}');
}

fn can_share_operation(first: &Call, second: &Call) -> bool {
    first.address() == second.address() && can_be_iteration(first) && can_be_iteration(second)
}

fn can_be_iteration(call: &Call) -> bool {
    let info = call.info;
    // Lists, provisioning and functions that run against the clock can take up a whole time limit by themselves.
    let may_be_slow = info.is_read || info.processed.is_some() || info.resume.is_some() || info.data_is_errors;
    // Nothing shows that the store counts an empty object as an iteration.
    !may_be_slow && !call.params().is_empty()
}
