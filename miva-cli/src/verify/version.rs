//! The store's version, which tells a name that is too new from a wrong one.

use std::fmt;

use miva_codegen::__internal::model::Spec;

use super::arguments::Arguments;
use super::json::{Object, whole_number};
use super::probe::Probe;
use super::store::Store;
use crate::Result;

pub const FUNCTION: &str = "MivaMerchantVersion";

/// Major, minor and bug fix. Numbers only, so that no text of the store's reaches the report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version([i64; 3]);

impl Version {
    /// Reads a spec's `since`, in which the later parts may be left out.
    pub fn of_since(since: &str) -> Self {
        let mut parts = since.split('.').map(|part| part.parse().unwrap_or(i64::MAX));
        Self(std::array::from_fn(|_| parts.next().unwrap_or(0)))
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [major, minor, bugfix] = self.0;
        write!(f, "{major}.{minor:02}.{bugfix:02}")
    }
}

/// `None` if the store does not say, as when the token lacks the function.
pub fn ask(spec: &Spec, store: &mut Store<'_>) -> Result<Option<Version>> {
    let Some(function) = spec.builtin.as_deref().unwrap_or(spec).functions.get(FUNCTION) else { return Ok(None) };
    let answer = store.ask(function, &Probe::default().call(function, &Arguments::default(), 1))?;
    let data = answer.ok().and_then(|reply| reply.data?.decode::<Object>().ok()).unwrap_or_default();
    Ok(match ["major", "minor", "bugfix"].map(|key| data.get(key).and_then(whole_number)) {
        [Some(major), Some(minor), Some(bugfix)] => Some(Version([major, minor, bugfix])),
        _ => None,
    })
}
