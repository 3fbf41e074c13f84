//! Several provisioning tags in one request, and one result for each.
//!
//! ```text
//! address,"XML":"<A/>\n<B/>\n<C/>"                          the request: a line for each tag
//! "data":[{"lineno":2,"tag":"B","message":"…"}]             the reply: A and C succeeded
//! ```

use std::sync::Arc;

use bytes::Bytes;
use miva_model::request::Writer;
use miva_model::request::tag::WrittenTag;
use miva_model::types::BinaryEncoding;

use crate::protocol::call::Call;
use crate::protocol::error::{Error, printable};
use crate::protocol::multicall::Part;
use crate::protocol::reply::log::{self, Entry};

/// The store cannot pause among tags as it does among operations, and a time-out leaves all of them in doubt.
const MAX_TAGS: usize = 50;

/// The tags of one request, in the order of their lines.
pub(crate) struct TagLines(Vec<Arc<WrittenTag>>);

/// Whether `later` can join `calls`, which are tags for one function and store.
pub(crate) fn can_join(calls: &[&Call], later: &Call) -> bool {
    let has_its_carrier = |call: &&Call| call.tag.is_some() && call.address() == later.address();
    later.tag.is_some() && calls.len() < MAX_TAGS && calls.first().is_some_and(has_its_carrier)
}

impl TagLines {
    /// Gives the body's members too. `None` unless the calls are tags.
    pub fn write(calls: &[&Call]) -> Option<(Self, Vec<u8>)> {
        let first = calls.first()?;
        let tags: Vec<_> = calls.iter().map(|call| call.tag.clone()).collect::<Option<_>>()?;
        let lines: Vec<&str> = tags.iter().map(|tag| tag.xml.as_str()).collect();
        let mut out = Writer::default();
        out.bytes.extend_from_slice(first.address());
        out.key(first.info.tag?.param);
        out.text(&lines.join("\n"));
        Some((Self(tags), out.bytes))
    }

    /// Gives each tag its own entries of the log.
    ///
    /// Silence means success only if every entry has found its tag. Otherwise any silent tag may be the one that failed.
    pub fn split(&self, body: &Bytes) -> Vec<Part> {
        let entries = match log::read(body) {
            Ok(entries) => entries,
            Err(error) => {
                let error = error.with_body(body.clone(), BinaryEncoding::Text);
                return vec![Part::Failed(error); self.0.len()];
            }
        };
        let (shares, stray) = self.share_out(entries);
        let doubt = stray.map(|entry| self.doubt(&entry).with_body(body.clone(), BinaryEncoding::Text));
        let part = |share: Vec<Entry>| match &doubt {
            Some(doubt) if share.is_empty() => Part::Failed(doubt.clone()),
            _ => Part::Log(share, body.clone()),
        };
        shares.into_iter().map(part).collect()
    }

    /// Each tag's entries, and the first entry that is no tag's.
    fn share_out(&self, entries: Vec<Entry>) -> (Vec<Vec<Entry>>, Option<Entry>) {
        let mut shares: Vec<Vec<Entry>> = self.0.iter().map(|_| Vec::new()).collect();
        let mut stray = None;
        let mut last_owner = 0;
        // How many more pieces the last message can have been broken into.
        let mut breaks_left = 0;
        for entry in entries {
            if let Some(owner) = self.owner(&entry) {
                last_owner = owner;
                breaks_left = self.0[owner].echoes.line_breaks();
                shares[owner].push(entry);
            } else if breaks_left > 0 && entry.is_rest_of_a_message() {
                breaks_left -= 1;
                shares[last_owner].push(entry);
            } else {
                breaks_left = 0;
                stray.get_or_insert(entry);
            }
        }
        (shares, stray)
    }

    /// The line is not enough: the server's own wrapper stands on the first, and what it logs there stops every tag.
    fn owner(&self, entry: &Entry) -> Option<usize> {
        let at = usize::try_from(entry.lineno?).ok()?.checked_sub(1)?;
        self.0.get(at)?.has_element(entry.tag.as_deref()?).then_some(at)
    }

    fn doubt(&self, stray: &Entry) -> Error {
        let message = self.0.iter().fold(stray.message().to_owned(), |message, tag| tag.echoes.hide_secrets(&message));
        let message = printable(&message);
        Error::protocol(format!(
            "the log has an entry that names no tag of the request, and may mean this one: {message}"
        ))
    }
}
