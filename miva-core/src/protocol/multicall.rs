//! Writes calls as `Operations`, and splits the reply into one part for each.

use std::borrow::Cow;

use bytes::Bytes;
use serde_json::value::RawValue;

use crate::model::types::BinaryEncoding;
use crate::protocol::call::Call;
use crate::protocol::error::Error;
use crate::protocol::reply::{self, Reply, charset};

/// The store checks its time limit only between operations, so one operation must stay short.
const MAX_ITERATIONS: usize = 10;

/// One call's share of a reply.
pub(crate) type Part = Result<(Bytes, BinaryEncoding), Error>;

pub(crate) struct Multicall {
    pub members: Vec<u8>,
    /// How many calls each operation holds. More than one are `Iterations`.
    operations: Vec<usize>,
}

impl Multicall {
    /// Only an envelope is ever hoisted, and only over calls that share all of it, so no parameter can leak.
    pub fn new(calls: &[&Call]) -> Self {
        let mut members = b"\"Operations\":[".to_vec();
        let mut operations = Vec::new();
        let runs = calls.chunk_by(|first, second| {
            first.envelope == second.envelope && can_be_iteration(first) && can_be_iteration(second)
        });
        for operation in runs.flat_map(|run| run.chunks(MAX_ITERATIONS)) {
            members.extend_from_slice(if operations.is_empty() { b"{" } else { b",{" });
            if let [call] = operation {
                call.write(&mut members);
            } else {
                for (index, call) in operation.iter().enumerate() {
                    if index == 0 {
                        members.extend_from_slice(&call.envelope);
                    }
                    members.extend_from_slice(if index == 0 { b",\"Iterations\":[{" } else { b"},{" });
                    members.extend_from_slice(&call.params);
                }
                members.extend_from_slice(b"}]");
            }
            members.push(b'}');
            operations.push(operation.len());
        }
        members.push(b']');
        Self { members, operations }
    }

    /// One part for each call that the store reached, or may have.
    pub fn split(&self, reply: &Reply) -> Result<Vec<Part>, Error> {
        let text = charset::to_text(&reply.body);
        let with_body = |error: Error| error.with_body(reply.body.clone(), reply.encoding);
        let bytes = |raw: &RawValue| match &text {
            Cow::Borrowed(_) => reply.body.slice_ref(raw.get().as_bytes()),
            Cow::Owned(_) => Bytes::copy_from_slice(raw.get().as_bytes()),
        };
        let part = |raw: &RawValue| Ok((bytes(raw), reply.encoding));
        let parts_of = |entries: &[&RawValue]| -> Vec<Part> {
            let of_operation = |(&entry, &calls): (&&RawValue, &usize)| {
                let results = if calls == 1 { Some(vec![entry]) } else { serde_json::from_str(entry.get()).ok() };
                match results.filter(|results| results.len() == calls) {
                    Some(results) => results.into_iter().map(part).collect(),
                    None => {
                        let problem = format!("an operation of {calls} iterations did not get {calls} results");
                        vec![Err(Error::protocol(problem).with_body(bytes(entry), reply.encoding)); calls]
                    }
                }
            };
            entries.iter().zip(&self.operations).flat_map(of_operation).collect()
        };
        let cause = match serde_json::from_str::<Vec<&RawValue>>(&text) {
            Ok(entries) => {
                self.check_count(entries.len(), reply).map_err(|problem| with_body(Error::protocol(problem)))?;
                return Ok(parts_of(&entries));
            }
            // Only a refusal of the whole request comes as one object, and never with a pause.
            Err(_) if !text.starts_with('[') && !reply.is_partial => {
                return Err(with_body(reply::diagnose(&text, None)));
            }
            Err(cause) => cause,
        };
        let place = format!("line {}, column {}", cause.line(), cause.column());
        let malformed = || Error::protocol(format!("it is not a whole list of results ({place})"));
        let broken = with_body(reply.interruption.clone().unwrap_or_else(malformed));
        // The store writes one result for each call, in order, so those before the break are as good as any.
        let (entries, rest) = leading_items(&text);
        let announced = content_range(reply).flatten().map_or(self.operations.len(), |(done, _)| done);
        if !text.starts_with('[') || entries.len() >= announced || self.check_count(announced, reply).is_err() {
            return Err(broken);
        }
        let mut parts = parts_of(&entries);
        let (iterations, _) = leading_items(rest);
        if self.operations.get(entries.len()).is_some_and(|&calls| iterations.len() < calls) {
            parts.extend(iterations.into_iter().map(part));
        }
        parts.resize(self.operations.iter().take(announced).sum(), Err(broken));
        Ok(parts)
    }

    fn check_count(&self, received: usize, reply: &Reply) -> Result<(), String> {
        let sent = self.operations.len();
        let adds_up = match (reply.is_partial, content_range(reply)) {
            (false, None) => received == sent,
            (false, Some(range)) => received == sent && range == Some((sent, sent)),
            (true, range) => (1..=sent).contains(&received) && range == Some(Some((received, sent))),
        };
        if adds_up {
            return Ok(());
        }
        let status = if reply.is_partial { 206 } else { 200 };
        let range = reply.content_range.as_deref().unwrap_or("absent");
        Err(format!("{sent} operations got {received} results, with HTTP {status} and Content-Range {range}"))
    }
}

/// The operations done and sent; `Some(None)` if the header is there but unreadable.
fn content_range(reply: &Reply) -> Option<Option<(usize, usize)>> {
    reply.content_range.as_deref().map(|range| {
        let (done, total) = range.split_once('/')?;
        Some((done.trim().parse().ok()?, total.trim().parse().ok()?))
    })
}

/// The items that open a broken JSON list, and the text after them. Only a comma shows that an item has ended:
/// a handler may write a second reply straight after its first.
fn leading_items(list: &str) -> (Vec<&RawValue>, &str) {
    let mut items = Vec::new();
    let mut rest = list.trim_start().strip_prefix('[').unwrap_or_default();
    loop {
        let mut values = serde_json::Deserializer::from_str(rest).into_iter();
        let Some(Ok(item)) = values.next() else { break };
        let Some(after) = rest.get(values.byte_offset()..).and_then(|after| after.trim_start().strip_prefix(','))
        else {
            break;
        };
        items.push(item);
        rest = after;
    }
    (items, rest)
}

/// Lists and functions that run against the clock can take up a whole time limit by themselves. And nothing shows
/// that the store counts an empty object as an iteration.
fn can_be_iteration(call: &Call) -> bool {
    let info = call.info;
    !info.is_read
        && info.processed.is_none()
        && info.resume.is_none()
        && !info.data_is_errors
        && !call.params.is_empty()
}
