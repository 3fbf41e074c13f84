//! Decides from a multicall's reply which calls ran, and gives each its share.

use std::borrow::Cow;
use std::iter;

use bytes::Bytes;
use serde_json::value::RawValue;

use super::{Multicall, Part};
use crate::protocol::error::Error;
use crate::protocol::reply::{self, Reply, charset};

/// What a reply's body turns out to be.
enum Body<'t> {
    /// One entry for each operation that ran.
    WholeList(Vec<&'t RawValue>),
    /// A list that was cut off, or in which a handler wrote something that is no result.
    BrokenList(serde_json::Error),
    /// `JSON_API` refuses a whole request, as for a bad signature, with one object. Gateways send pages.
    Other,
}

/// What a reply's status and `Content-Range` say of its operations.
#[derive(Clone, Copy)]
enum Claim {
    /// Status 200, and no header.
    AllRan,
    /// `Content-Range: ran/of`, with status 206 or with nothing left out.
    Counted { ran: usize, of: usize },
    /// The header is unreadable, or the status contradicts it.
    Nonsense,
}

/// A reply's body as text, from which the calls' shares are cut.
struct Results<'r> {
    reply: &'r Reply,
    text: Cow<'r, str>,
}

impl Multicall {
    /// One part for each call that the store reached, or may have. Calls past the last part did not run.
    ///
    /// An error is the result of every call, since no result could be matched with its call.
    pub fn split(&self, reply: &Reply) -> Result<Vec<Part>, Error> {
        let results = Results { reply, text: charset::to_text(&reply.body) };
        let parts = match results.body() {
            Body::WholeList(entries) => self.split_whole(&results, &entries),
            Body::BrokenList(cause) => self.split_broken(&results, &cause),
            // A pause comes only after an operation has run, so this cannot be a refusal of the whole request.
            Body::Other if reply.is_partial => Err(Error::protocol("HTTP 206 came without a list of results")),
            Body::Other => Err(reply::diagnose(&results.text, None)),
        };
        parts.map_err(|error| results.attach_to(error))
    }

    fn split_whole(&self, results: &Results<'_>, entries: &[&RawValue]) -> Result<Vec<Part>, Error> {
        if self.operations_run(results.reply) != Some(entries.len()) {
            return Err(self.miscount(entries.len(), results.reply));
        }
        Ok(self.parts_of(results, entries))
    }

    /// The store writes one result for each call, in order, so those before the break are as good as any. The other
    /// calls that it says it ran get the break as their error.
    fn split_broken(&self, results: &Results<'_>, cause: &serde_json::Error) -> Result<Vec<Part>, Error> {
        let broken = results.reply.interruption.clone().unwrap_or_else(|| {
            let place = format!("line {}, column {}", cause.line(), cause.column());
            Error::protocol(format!("it is not a whole list of results ({place})"))
        });
        let Some(ran) = self.operations_run(results.reply) else { return Err(broken) };
        let (entries, rest) = leading_items(&results.text);
        // Each leading item is followed by another. With more items than operations, none is surely in its place.
        if entries.len() >= ran {
            return Err(broken);
        }
        let mut parts = self.parts_of(results, &entries);
        // The break may lie inside an operation's own list, to which the same reasoning applies.
        let (iterations, _) = leading_items(rest);
        if iterations.len() < self.operations[entries.len()] {
            parts.extend(iterations.into_iter().map(|result| results.part(result)));
        }
        let calls_run = self.operations[..ran].iter().sum();
        parts.resize(calls_run, Part::Failed(results.attach_to(broken)));
        Ok(parts)
    }

    /// How many of the leading operations ran, if what the reply claims fits this request.
    fn operations_run(&self, reply: &Reply) -> Option<usize> {
        let sent = self.operations.len();
        match Claim::of(reply) {
            Claim::AllRan => Some(sent),
            // `JSON_API` runs one operation before it first looks at the clock.
            Claim::Counted { ran, of } if of == sent && (1..=sent).contains(&ran) => Some(ran),
            Claim::Counted { .. } | Claim::Nonsense => None,
        }
    }

    fn parts_of(&self, results: &Results<'_>, entries: &[&RawValue]) -> Vec<Part> {
        let mut parts = Vec::with_capacity(self.operations.iter().sum());
        for (entry, &calls) in entries.iter().zip(&self.operations) {
            if calls == 1 {
                parts.push(results.part(entry));
            } else {
                results.push_iterations(&mut parts, entry, calls);
            }
        }
        parts
    }

    fn miscount(&self, received: usize, reply: &Reply) -> Error {
        let sent = self.operations.len();
        let status = if reply.is_partial { "206" } else { "200" };
        let range = reply.content_range.as_deref().unwrap_or("absent");
        Error::protocol(format!(
            "{sent} operations got {received} results, with HTTP {status} and Content-Range {range}"
        ))
    }
}

impl Claim {
    fn of(reply: &Reply) -> Self {
        let Some(header) = &reply.content_range else {
            return if reply.is_partial { Self::Nonsense } else { Self::AllRan };
        };
        let Some((ran, of)) = header.split_once('/') else { return Self::Nonsense };
        match (ran.trim().parse(), of.trim().parse()) {
            (Ok(ran), Ok(of)) if reply.is_partial || ran == of => Self::Counted { ran, of },
            _ => Self::Nonsense,
        }
    }
}

impl Results<'_> {
    fn body(&self) -> Body<'_> {
        if !self.text.starts_with('[') {
            return Body::Other;
        }
        match serde_json::from_str(&self.text) {
            Ok(entries) => Body::WholeList(entries),
            Err(cause) => Body::BrokenList(cause),
        }
    }

    fn push_iterations(&self, parts: &mut Vec<Part>, entry: &RawValue, calls: usize) {
        match serde_json::from_str::<Vec<&RawValue>>(entry.get()) {
            Ok(results) if results.len() == calls => parts.extend(results.into_iter().map(|result| self.part(result))),
            _ => {
                let problem = format!("an operation of {calls} iterations did not get {calls} results");
                let error = Error::protocol(problem).with_body(self.bytes(entry), self.reply.encoding);
                parts.extend(iter::repeat_n(Part::Failed(error), calls));
            }
        }
    }

    fn part(&self, result: &RawValue) -> Part {
        Part::Reply(self.bytes(result), self.reply.encoding)
    }

    fn bytes(&self, value: &RawValue) -> Bytes {
        charset::share(&self.reply.body, value.get())
    }

    fn attach_to(&self, error: Error) -> Error {
        error.with_body(self.reply.body.clone(), self.reply.encoding)
    }
}

/// The items that open a broken JSON list, and the text after them.
fn leading_items(list: &str) -> (Vec<&RawValue>, &str) {
    let mut items = Vec::new();
    let mut rest = list.trim_start().strip_prefix('[').unwrap_or_default();
    while let Some((item, after)) = item_and_comma(rest) {
        items.push(item);
        rest = after;
    }
    (items, rest)
}

/// Only a comma shows that an item has ended: a handler may write a second reply straight after its first.
fn item_and_comma(text: &str) -> Option<(&RawValue, &str)> {
    let mut values = serde_json::Deserializer::from_str(text).into_iter();
    let item = values.next()?.ok()?;
    let after_item = text.get(values.byte_offset()..)?;
    let after_comma = after_item.trim_start().strip_prefix(',')?;
    Some((item, after_comma))
}
