//! Which store and which query a checkpoint or a set of digests belongs to.
//!
//! Users store these digests for good, so they cover what the user asked for and not how it is sent, which a
//! correction of the spec may change.

use std::fmt;

use miva_model::request::query::{Expr, Joint};
use miva_model::request::{Params, Writer};

use crate::bulk::digest::ShortDigest;
use crate::bulk::stream::query::PagedQuery;
use crate::protocol::error::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scope {
    store: ShortDigest,
    query: ShortDigest,
}

impl Scope {
    pub(super) fn of(query: &PagedQuery) -> Self {
        Self { store: store_digest(query), query: query_digest(query) }
    }

    /// Refuses something that was saved with another scope. It gets one only once the store has answered, so that
    /// a first run with a wrong URL does not tie it to that.
    pub fn check(self, saved: Option<Self>, label: &str) -> Result<(), Error> {
        let Some(saved) = saved else { return Ok(()) };
        if saved.store != self.store {
            return Err(Error::config(label, "belongs to another store: the URL or the store code differs"));
        }
        if saved.query != self.query {
            let problem = "belongs to another query: the function, or a parameter, filter or column differs";
            return Err(Error::config(label, problem));
        }
        Ok(())
    }

    /// Reads what `Display` writes.
    pub fn parse(text: &str) -> Option<Self> {
        let (store, query) = text.split_once(':')?;
        Some(Self { store: ShortDigest::parse(store)?, query: ShortDigest::parse(query)? })
    }
}

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.store, self.query)
    }
}

/// A new token, or a move from `http` to `https`, does not make it another store.
fn store_digest(query: &PagedQuery) -> ShortDigest {
    let address = query.client.address();
    let without_scheme = address.split_once("://").map_or(address.as_str(), |(_, rest)| rest);
    let store_code = query.client.terms.store_code.as_deref().unwrap_or_default();
    ShortDigest::of(format!("{without_scheme} {}", store_code.to_ascii_lowercase()))
}

/// The page size does not count, nor the order in which things were set.
fn query_digest(query: &PagedQuery) -> ShortDigest {
    let list = query.params.query.as_deref().cloned().unwrap_or_default();
    let parts = [
        params_digest("params", &query.params),
        params_digest("filters", &list.named),
        set_digest("columns", list.columns.iter().map(ShortDigest::of)),
        search_digest(&list.search),
    ];
    set_digest(&query.name, parts)
}

/// A secret is left out, as it could be guessed from its digest, and changing one changes no row.
fn params_digest(label: &str, params: &Params) -> ShortDigest {
    let public = params.entries().iter().filter(|(param, _)| !param.is_secret());
    let digests = public.map(|(param, value)| {
        let mut out = Writer::default();
        out.members(&Params::new().with(param.clone(), value.clone()));
        ShortDigest::of(out.bytes)
    });
    set_digest(label, digests)
}

fn search_digest(search: &Expr) -> ShortDigest {
    match search {
        Expr::Always => ShortDigest::of("always"),
        Expr::Never(_) => ShortDigest::of("never"),
        Expr::Invalid(_) => ShortDigest::of("invalid"),
        Expr::Condition(condition) => {
            let mut out = Writer::default();
            out.raw(&format!("{} {} ", condition.field.name(), condition.operator.as_str()));
            if let Some(value) = &condition.value {
                out.value(value);
            }
            ShortDigest::of(out.bytes)
        }
        Expr::Group(group) => {
            let label = match group.joint {
                Joint::And => "and",
                Joint::Or => "or",
            };
            set_digest(label, group.members.iter().map(search_digest))
        }
    }
}

/// Of the label followed by the members' bytes in rising order.
fn set_digest(label: &str, members: impl IntoIterator<Item = ShortDigest>) -> ShortDigest {
    let mut members: Vec<ShortDigest> = members.into_iter().collect();
    members.sort_unstable();
    let mut bytes = label.as_bytes().to_vec();
    bytes.extend(members.iter().flat_map(|member| member.0.to_be_bytes()));
    ShortDigest::of(bytes)
}
