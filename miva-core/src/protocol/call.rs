//! One call, checked and written out, and the judgement of its reply.

use std::borrow::Cow;
use std::sync::Arc;

use bytes::Bytes;
use miva_model::function::{Function, Info};
use miva_model::record::{Reader, Record};
use miva_model::request::query::Witnesses;
use miva_model::request::tag::WrittenTag;
use miva_model::request::{Invalid, Params, Value, Writer};
use miva_model::types::BinaryEncoding;

use crate::protocol::error::{Error, ErrorKind, Outcome};
use crate::protocol::reply::{self, charset, log};
use crate::protocol::session::{Sender, Session};
use crate::protocol::{envelope, progress};

pub(crate) const API_TOKEN: &str = "MIVA_API_TOKEN (`api_token`)";
const STORE_CODE: &str = "MIVA_STORE_CODE (`store_code`)";

/// The settings of a client that shape its calls.
#[derive(Clone)]
pub(crate) struct Terms {
    pub store_code: Option<Arc<str>>,
    pub credential: Credential,
    pub session: Option<Session>,
    pub overlong_text: OverlongText,
    pub unfinished: Unfinished,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Credential {
    Token,
    Ssh,
    /// Only storefront functions can be sent.
    None,
}

/// What becomes of text that the store would cut to its column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OverlongText {
    Warn,
    Refuse,
    /// For a further round of a call that has been warned of.
    Ignore,
}

/// What becomes of a reply that says success and leaves work undone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unfinished {
    Fail,
    Accept,
}

/// What running a call does to the store, from the least harm to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effect {
    Read,
    /// A write that the caller says may run twice.
    RepeatableWrite,
    Write,
}

/// A request that passed its checks.
pub(crate) struct Call {
    pub name: Cow<'static, str>,
    pub info: &'static Info,
    pub effect: Effect,
    /// The envelope's address and then the parameters, as JSON members without braces around them.
    pub members: Vec<u8>,
    address_len: usize,
    /// How the parameters are written.
    pub encoding: BinaryEncoding,
    /// The ids that a `processed` count refers to.
    pub ids: Vec<i64>,
    /// For a provisioning tag, the XML that `members` holds.
    pub tag: Option<Arc<WrittenTag>>,
    /// Base64 could change what it means: it has a parameter that the spec does not know, which may be binary, or it
    /// is a read, whose reply may have such a key.
    pub minds_base64: bool,
    witnesses: Option<Box<Witnesses>>,
    credential: Credential,
    pub sender: Sender,
    pub unfinished: Unfinished,
}

impl Call {
    pub fn of<F: Function>(terms: &Terms, request: &F) -> Result<Self, Error> {
        Self::new(terms, request.name(), request.info(), request.params())
    }

    pub fn new(terms: &Terms, name: &str, info: &'static Info, params: &Params) -> Result<Self, Error> {
        let ids = listed_ids(info, params);
        let mut out = Writer::default();
        let Written { address_len, tag } = match write(&mut out, terms, name, info, params) {
            Ok(written) => written,
            Err(error) => return Err(error.in_call(name, info).with_unhandled_ids(ids)),
        };
        Ok(Self {
            // Only a raw call has a name of its own.
            name: if name == info.name { info.name.into() } else { name.to_owned().into() },
            info,
            effect: if info.is_read { Effect::Read } else { Effect::Write },
            members: out.bytes,
            address_len,
            encoding: if out.used_base64 { BinaryEncoding::Base64 } else { BinaryEncoding::Text },
            ids,
            tag: tag.map(Arc::new),
            minds_base64: info.is_read || info.shape.is_none() || has_free_form(params),
            witnesses: Witnesses::of(params, info.shape),
            credential: terms.credential,
            sender: match info.storefront {
                true => terms.session.clone().map_or(Sender::Guest(None), Sender::Customer),
                false => Sender::Admin,
            },
            unfinished: terms.unfinished,
        })
    }

    /// The members that say which function to run, and in which store.
    pub fn address(&self) -> &[u8] {
        &self.members[..self.address_len]
    }

    /// The other members.
    pub fn params(&self) -> &[u8] {
        self.members.get(self.address_len + ",".len()..).unwrap_or_default()
    }

    /// Makes `error` this call's failure. Ids count as unhandled unless the store says that it reached them.
    pub fn failed(&self, mut error: Error) -> Error {
        if self.credential == Credential::Ssh
            && let Some(api) = error.api_mut()
        {
            api.answers_ssh = true;
        }
        // That is how the storefront refuses. A write may as well have died in mid-reply.
        if self.info.storefront && self.info.is_read && matches!(error.kind(), ErrorKind::EmptyBody) {
            error = error.with_outcome(Outcome::Rejected);
        }
        let processed = error.api().and_then(|api| api.processed);
        error.in_call(&self.name, self.info).with_unhandled_ids(self.ids_after(processed.unwrap_or(0)))
    }

    /// Decodes this call's reply into `response`. A success that is not finished is an error, unless accepted.
    pub fn conclude(&self, body: Bytes, encoding: BinaryEncoding, response: &mut dyn Record) -> Result<(), Error> {
        let concluded = match &self.tag {
            Some(_) => log::read(&body).map_err(|error| self.failed(error)).and_then(|log| self.conclude_tag(log)),
            None => self.text_of(&body).and_then(|text| self.read(&mut Reader::new(encoding), &text, response)),
        };
        concluded.map_err(|error| error.with_body(body, encoding))
    }

    /// Judges a provisioning tag by its own entries of the log.
    pub fn conclude_tag(&self, entries: Vec<log::Entry>) -> Result<(), Error> {
        let Some(tag) = &self.tag else {
            return Err(self.failed(Error::protocol("a log came for a call that is no tag")));
        };
        log::judge(entries, self.info, &tag.echoes).map_err(|error| self.failed(error))
    }

    /// The reply as text. It fails if that shows that the store ignored a custom field.
    pub fn text_of<'t>(&self, body: &'t [u8]) -> Result<Cow<'t, str>, Error> {
        let text = charset::to_text(body);
        let Some(witnesses) = &self.witnesses else { return Ok(text) };
        witnesses.take_from(text).map_err(|(module, field)| {
            let kind = ErrorKind::UnknownCustomField { module: module.to_owned(), field: field.to_owned() };
            self.failed(Error::new(kind, Outcome::Applied))
        })
    }

    /// Like [`conclude`](Self::conclude), for a function, with a reader that the caller goes on to ask.
    pub fn read<'t>(&self, reader: &mut Reader<'t>, text: &'t str, response: &mut dyn Record) -> Result<(), Error> {
        let read = reply::read_success(reader, text, response);
        match read.and_then(|()| self.left_undone(reader.unfinished, text, response)) {
            Ok(Some(undone)) if self.unfinished == Unfinished::Fail => Err(undone.in_call(&self.name, self.info)),
            Ok(_) => Ok(()),
            Err(error) => Err(self.failed(error)),
        }
    }

    /// The error that says what a success left undone, if anything. `flag` is a key and value that say so.
    fn left_undone(
        &self,
        flag: Option<(&str, &str)>,
        text: &str,
        response: &mut dyn Record,
    ) -> Result<Option<Error>, Error> {
        let left = self.unprocessed_ids(response)?;
        if let Some((_, key)) = self.info.resume
            && let Some(id) = progress::paused_session(response, key)?
        {
            let error = Error::unfinished("the store paused the work; `Client::finish` drives it to the end");
            return Ok(Some(error.with_session_id(id)));
        }
        if let Some((key, value)) = flag {
            return Ok(Some(Error::unfinished(format!("the reply has `{key}: {value}`"))));
        }
        if self.info.data_is_errors
            && let Some(failures) = progress::logged_failures(response, text)
        {
            return Ok(Some(Error::unfinished(failures)));
        }
        if left.is_empty() {
            return Ok(None);
        }
        let sent = self.ids.len();
        let reason = format!("{} of {sent} ids were not handled; `Client::finish` sends the rest", left.len());
        Ok(Some(Error::unfinished(reason).with_unhandled_ids(left)))
    }

    fn unprocessed_ids(&self, response: &mut dyn Record) -> Result<Vec<i64>, Error> {
        if self.info.processed.is_none() {
            return Ok(Vec::new());
        }
        let processed = *progress::processed(response)?;
        if processed > self.ids.len() as i64 {
            return Err(Error::protocol(format!("`processed` is more than the {} ids sent", self.ids.len())));
        }
        Ok(self.ids_after(processed))
    }

    fn ids_after(&self, processed: i64) -> Vec<i64> {
        let handled = usize::try_from(processed).unwrap_or(0);
        self.ids.get(handled..).unwrap_or_default().to_vec()
    }
}

struct Written {
    address_len: usize,
    tag: Option<WrittenTag>,
}

/// Checks and writes a call's members.
fn write(out: &mut Writer, terms: &Terms, name: &str, info: &Info, params: &Params) -> Result<Written, Error> {
    if terms.credential == Credential::None && !info.storefront {
        return Err(no_token());
    }
    let store = match &terms.store_code {
        _ if info.domain_scope => None,
        Some(code) => Some(&**code),
        None => return Err(Error::config(STORE_CODE, "is not set")),
    };
    let module_keys = envelope::address(out, name, store).map_err(not_sent)?;
    let address_len = out.bytes.len();
    let tag = info.write_params(out, params, module_keys).map_err(not_sent)?;
    for cut in params.cut_texts() {
        match terms.overlong_text {
            OverlongText::Warn => cut.warn(name),
            OverlongText::Refuse => return Err(not_sent(cut.into_invalid())),
            OverlongText::Ignore => {}
        }
    }
    Ok(Written { address_len, tag })
}

pub(crate) fn no_token() -> Error {
    Error::config(API_TOKEN, "is not set, and only storefront functions work without it")
}

fn not_sent(Invalid { field, problem }: Invalid) -> Error {
    Error::new(ErrorKind::InvalidRequest { field, problem }, Outcome::NotSent)
}

fn has_free_form(params: &Params) -> bool {
    fn is_free_form(value: &Value) -> bool {
        match value {
            Value::Json(_) => true,
            Value::List(items) => items.iter().any(is_free_form),
            Value::Map(entries) => entries.iter().any(|(_, item)| is_free_form(item)),
            Value::Object(params, _) => has_free_form(params),
            _ => false,
        }
    }
    params.entries().iter().any(|(_, value)| is_free_form(value))
}

fn listed_ids(info: &Info, params: &Params) -> Vec<i64> {
    let Some(Value::List(items)) = info.processed.and_then(|key| params.get(key)) else { return Vec::new() };
    let as_id = |item: &Value| match item {
        Value::Int(id) => Some(*id),
        _ => None,
    };
    items.iter().filter_map(as_id).collect()
}
