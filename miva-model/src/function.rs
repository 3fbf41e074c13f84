//! What generated code tells the core about a function.

use std::fmt::Debug;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::record::Record;
use crate::request::tag::{Tag, WrittenTag};
use crate::request::{Invalid, InvalidRequestError, Params, Rule, Shape, Writer, body};
use crate::wording::{Wording, Wordings};

/// A request to one API function, or a provisioning tag.
///
/// Generated code implements it; for a function that no spec describes, there is [`RawCall`](crate::RawCall).
///
/// Two requests are equal if they hold the same values, in whatever order their setters were called. Filters are equal
/// if they were written alike, so `a.and(b)` differs from `b.and(a)`.
pub trait Function: Send + Sync {
    /// What a successful call gives.
    type Response: Serialize + DeserializeOwned + Debug + Record;

    #[doc(hidden)]
    const INFO: &'static Info;

    #[doc(hidden)]
    fn params(&self) -> &Params;

    /// The name under which the function is granted to a token, such as `Module:quote:Quote_Send`.
    fn name(&self) -> &str {
        Self::INFO.name
    }

    /// The JSON body that this request sends, with `"<hidden>"` for each secret, for a log or a dry run.
    ///
    /// Only `Store_Code`, `Miva_Request_Timestamp` and a shopper's `Session_ID` are left out, which the client adds.
    /// It fails if the request would be refused before it is sent.
    fn body_preview(&self) -> Result<String, InvalidRequestError> {
        preview(self.name(), self.info(), self.params())
    }

    /// Whether a password, a card field or another secret is set. `Debug` and [`body_preview`](Self::body_preview)
    /// hide those, but `Serialize` writes them in full.
    fn has_secrets(&self) -> bool {
        self.params().has_secrets()
    }

    #[doc(hidden)]
    fn info(&self) -> &'static Info {
        Self::INFO
    }
}

fn preview(name: &str, info: &Info, params: &Params) -> Result<String, InvalidRequestError> {
    let mut out = Writer::hiding_secrets();
    out.raw("{");
    let module_keys = body::write_function(&mut out, name).map_err(InvalidRequestError)?;
    info.write_params(&mut out, params, module_keys).map_err(InvalidRequestError)?;
    out.raw("}");
    Ok(String::from_utf8_lossy(&out.bytes).into_owned())
}

/// A function that answers with pages of rows, which `Client::stream` can walk.
pub trait Paged: Function + 'static {
    /// One row.
    type Row: Send + 'static;

    #[doc(hidden)]
    const PAGING: Paging<Self::Row>;

    #[doc(hidden)]
    fn into_page(response: Self::Response) -> Page<Self::Row>;
}

#[doc(hidden)]
pub enum Paging<Row> {
    Id(fn(&Row) -> Option<i64>),
    Offset,
    None,
}

#[doc(hidden)]
pub struct Page<Row> {
    pub total: Option<i64>,
    pub start: Option<i64>,
    pub rows: Vec<Row>,
}

#[doc(hidden)]
impl<Row> Page<Row> {
    pub fn new(total: impl Into<Option<i64>>, start: impl Into<Option<i64>>, rows: Vec<Row>) -> Self {
        Self { total: total.into(), start: start.into(), rows }
    }
}

#[derive(Debug)]
#[doc(hidden)]
pub struct Info {
    pub name: &'static str,
    pub is_read: bool,
    pub domain_scope: bool,
    pub standalone: bool,
    /// Sent as a shopper's browser sends it, with no token.
    pub storefront: bool,
    pub rules: &'static [Rule],
    /// The parameter whose ids the store works through.
    pub processed: Option<&'static str>,
    /// The parameter and the reply key that carry a session id.
    pub resume: Option<(&'static str, &'static str)>,
    pub data_is_errors: bool,
    /// `None` for a raw call, and in bindings from before there were shapes.
    pub shape: Option<&'static Shape>,
    /// The key of the rows' update time, in a list whose changes can be followed.
    pub stamp: Option<&'static str>,
    /// What may stay changed after a refusal.
    pub refusal_leaves: Option<&'static str>,
    /// The refusals that come before a function's first write. A tag has its own.
    harmless: &'static [Wording],
    /// So does every "not found".
    looks_up_first: bool,
    /// Its own, without those of its identifiers.
    pub wordings: Wordings,
    /// For a provisioning tag. `name` is then that of the function that carries it.
    pub tag: Option<&'static Tag>,
}

#[doc(hidden)]
impl Info {
    pub const fn write(name: &'static str) -> Self {
        Self {
            name,
            is_read: false,
            domain_scope: false,
            standalone: false,
            storefront: false,
            rules: &[],
            processed: None,
            resume: None,
            data_is_errors: false,
            shape: None,
            stamp: None,
            refusal_leaves: None,
            harmless: &[],
            looks_up_first: false,
            wordings: Wordings::NONE,
            tag: None,
        }
    }

    pub const fn read(name: &'static str) -> Self {
        Self { is_read: true, ..Self::write(name) }
    }

    pub const fn domain_scope(self) -> Self {
        Self { domain_scope: true, ..self }
    }

    pub const fn standalone(self) -> Self {
        Self { standalone: true, ..self }
    }

    /// The storefront has no multicall.
    pub const fn storefront(self) -> Self {
        Self { storefront: true, standalone: true, ..self }
    }

    pub const fn rules(self, rules: &'static [Rule]) -> Self {
        Self { rules, ..self }
    }

    pub const fn processed(self, ids: &'static str) -> Self {
        Self { processed: Some(ids), ..self }
    }

    pub const fn resume(self, param: &'static str, key: &'static str) -> Self {
        Self { resume: Some((param, key)), ..self }
    }

    pub const fn data_is_errors(self) -> Self {
        Self { data_is_errors: true, ..self }
    }

    pub const fn shape(self, shape: &'static Shape) -> Self {
        Self { shape: Some(shape), rules: shape.rules, ..self }
    }

    pub const fn stamp(self, key: &'static str) -> Self {
        Self { stamp: Some(key), ..self }
    }

    pub const fn refusal_leaves(self, sentence: &'static str) -> Self {
        Self { refusal_leaves: Some(sentence), ..self }
    }

    pub const fn refusal_leaves_unless(self, harmless: &'static [Wording]) -> Self {
        Self { harmless, ..self }
    }

    pub const fn looks_up_first(self) -> Self {
        Self { looks_up_first: true, ..self }
    }

    pub const fn not_found(mut self, wordings: &'static [Wording]) -> Self {
        self.wordings.not_found = wordings;
        self
    }

    pub const fn already_exists(mut self, wordings: &'static [Wording]) -> Self {
        self.wordings.already_exists = wordings;
        self
    }

    /// Its carrier changes how later calls of a multicall behave, so a tag shares a request only with other tags.
    pub const fn tag(self, tag: &'static Tag) -> Self {
        Self { tag: Some(tag), standalone: true, ..self }
    }

    /// Checks `params` and writes them, as JSON members or as a tag's XML.
    pub fn write_params(
        &self,
        out: &mut Writer,
        params: &Params,
        module_keys: &[&str],
    ) -> Result<Option<WrittenTag>, Invalid> {
        match self.tag {
            Some(tag) => tag.write(out, params, self.rules).map(Some),
            None if self.storefront => {
                let reserved = [module_keys, body::write_session_type(out)].concat();
                body::write_params(out, params, self.shape, self.rules, &reserved).map(|()| None)
            }
            None => body::write_params(out, params, self.shape, self.rules, module_keys).map(|()| None),
        }
    }

    /// `field` is the parameter that a validation error names.
    pub fn means_not_found(&self, code: &str, field: Option<&str>, message: &str) -> bool {
        self.all_wordings().flat_map(|all| all.not_found).any(|wording| wording.matches(code, field, message))
    }

    pub fn means_already_exists(&self, code: &str, field: Option<&str>, message: &str) -> bool {
        self.all_wordings().flat_map(|all| all.already_exists).any(|wording| wording.matches(code, field, message))
    }

    pub fn precedes_every_write(&self, code: &str, field: Option<&str>, message: &str) -> bool {
        self.harmless.iter().any(|wording| wording.matches(code, field, message))
            || (self.looks_up_first && self.means_not_found(code, field, message))
    }

    /// The kinds of record that a refusal may call missing.
    pub fn missing_records(&self, code: &str, field: Option<&str>, message: &str) -> Vec<&'static str> {
        let not_found = self.all_wordings().flat_map(|all| all.not_found);
        not_found.filter_map(|wording| wording.record_in(code, field, message)).collect()
    }

    fn all_wordings(&self) -> impl Iterator<Item = Wordings> {
        let of_identifiers = self.shape.map(Shape::identifier_wordings).unwrap_or_default();
        std::iter::once(self.wordings).chain(of_identifiers)
    }
}
