//! Who a request comes from: the holder of a token, or a shopper.

use std::sync::Arc;

use miva_model::request::Writer;
use secrecy::{ExposeSecret, SecretString};

#[derive(Clone)]
pub(crate) enum Sender {
    /// The request carries the client's token or signature.
    Admin,
    /// It carries only the session that the caller set.
    Customer(Session),
    /// It carries at most a session that an earlier reply issued. If the store has kept none, it counts a new visit.
    Guest(Option<Session>),
}

/// The id of a shopper's basket. It alone unlocks that customer's prices, so it has no `Debug`.
#[derive(Clone)]
pub(crate) struct Session(Arc<SecretString>);

impl Session {
    /// `None` if `id` is blank.
    pub fn new(id: &str) -> Option<Self> {
        Some(id.trim()).filter(|id| !id.is_empty()).map(|id| Self(Arc::new(id.into())))
    }

    /// The session that a `Set-Cookie` header issues, as `mm5-STORE-basket-id`.
    pub fn of_cookie(header: &str) -> Option<Self> {
        let (name, id) = header.split(';').next()?.trim().split_once('=')?;
        Self::new(id).filter(|_| name.starts_with("mm5-") && name.ends_with("-basket-id"))
    }

    /// A body's `members`, and this after them.
    pub fn added_to(&self, members: &[u8]) -> Vec<u8> {
        let mut out = Writer::default();
        out.bytes.extend_from_slice(members);
        out.key("Session_ID");
        out.text(self.0.expose_secret());
        out.bytes
    }
}

impl PartialEq for Session {
    fn eq(&self, other: &Self) -> bool {
        self.0.expose_secret() == other.0.expose_secret()
    }
}
