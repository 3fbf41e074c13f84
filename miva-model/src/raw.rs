//! Calls to functions that no spec describes.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::function::{Function, Info};
use crate::record::Key;
use crate::request::stored::{self, Members, Tree};
use crate::request::{Invalid, Param, Params, Value};
use crate::types::{Extra, Json};

/// A call by name, for a function that the spec lacks. It is signed, retried and batched like any other.
///
/// ```
/// # use miva_model::RawCall;
/// let call = RawCall::write("Module:acme-loyalty:Points_Add").param("Customer_ID", 7).param("Points", 50);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "a request does nothing until it is sent"]
pub struct RawCall {
    name: String,
    is_read: bool,
    domain_level: bool,
    storefront: bool,
    params: Params,
}

impl RawCall {
    /// A call that changes nothing, and so may be repeated after a lost reply.
    pub fn read(function: impl Into<String>) -> Self {
        Self { is_read: true, ..Self::write(function) }
    }

    /// A call that may change something. `function` is a name or `Module:CODE:FUNC`.
    pub fn write(function: impl Into<String>) -> Self {
        Self { name: function.into(), is_read: false, domain_level: false, storefront: false, params: Params::new() }
    }

    /// Sets a parameter. `Debug` hides its value, which may be a secret.
    pub fn param(self, key: impl Into<String>, value: impl Into<Json>) -> Self {
        Self { params: self.params.with(Param::named(key.into().into()).secret(), Value::json(value)), ..self }
    }

    /// Sends no `Store_Code`.
    pub fn domain_level(self) -> Self {
        Self { domain_level: true, storefront: false, ..self }
    }

    /// Sends it as a storefront function: with no token or signature, and in a batch by itself.
    ///
    /// The client cannot tell such a function by its name. Those belong to a store, so this undoes
    /// [`domain_level`](Self::domain_level), and that undoes this.
    pub fn storefront(self) -> Self {
        Self { storefront: true, domain_level: false, ..self }
    }
}

impl Function for RawCall {
    type Response = RawResponse;

    const INFO: &'static Info = &Info::write("RawCall");

    fn params(&self) -> &Params {
        &self.params
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn info(&self) -> &'static Info {
        match (self.is_read, self.domain_level) {
            (false, _) if self.storefront => const { &Info::write("RawCall").storefront() },
            (true, _) if self.storefront => const { &Info::read("RawCall").storefront() },
            (false, false) => Self::INFO,
            (false, true) => const { &Info::write("RawCall").domain_scope() },
            (true, false) => const { &Info::read("RawCall") },
            (true, true) => const { &Info::read("RawCall").domain_scope() },
        }
    }
}

/// Writes a versioned form that names its function. **Every parameter is written in full.**
impl Serialize for RawCall {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut content = vec![
            ("raw_call", Tree::text(&self.name)),
            ("read", Tree::Bool(self.is_read)),
            ("domain_level", Tree::Bool(self.domain_level)),
            ("params", stored::write_raw_params(&self.params)),
        ];
        // Absent unless true, so that earlier releases still read every other call.
        content.extend(self.storefront.then_some(("storefront", Tree::Bool(true))));
        stored::serialize("RawCall", Ok(content), &|members| read_stored(members).map(drop), out)
    }
}

impl<'de> Deserialize<'de> for RawCall {
    fn deserialize<D: Deserializer<'de>>(stored: D) -> Result<Self, D::Error> {
        stored::deserialize("RawCall", &read_stored, stored)
    }
}

fn read_stored(members: &mut Members<'_>) -> Result<RawCall, Invalid> {
    Ok(RawCall {
        name: members.require("raw_call", Tree::as_text)?.to_owned(),
        is_read: members.require("read", Tree::as_bool)?,
        domain_level: members.require("domain_level", Tree::as_bool)?,
        storefront: members.take("storefront", Tree::as_bool)?.unwrap_or(false),
        params: stored::read_raw_params(members)?,
    })
}

/// The reply to a [`RawCall`]. `Debug` hides its values, which may be secrets.
#[derive(Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RawResponse {
    /// The reply's `data`.
    pub data: Option<Json>,
    /// The keys beside `data`, such as `processed`.
    pub extra: Extra,
}

crate::__record!(RawResponse { data: Key::optional("data").secret() }, Nested);
