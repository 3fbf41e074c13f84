//! What generated code tells the core about a function.

use std::fmt::Debug;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::model::record::Record;
use crate::model::request::{Params, Rule};

/// A request to one API function.
///
/// Generated code implements it; for a function that no spec describes, there is [`RawCall`](crate::RawCall).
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

    #[doc(hidden)]
    fn info(&self) -> &'static Info {
        Self::INFO
    }
}

/// A function that answers with pages of rows, which [`Client::stream`](crate::Client::stream) can walk.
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
    pub(crate) total: Option<i64>,
    pub(crate) start: Option<i64>,
    pub(crate) rows: Vec<Row>,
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
    pub(crate) name: &'static str,
    pub(crate) is_read: bool,
    pub(crate) domain_scope: bool,
    pub(crate) standalone: bool,
    pub(crate) rules: &'static [Rule],
    /// The parameter whose ids the store works through.
    pub(crate) processed: Option<&'static str>,
    /// The parameter and the reply key that carry a session id.
    pub(crate) resume: Option<(&'static str, &'static str)>,
    pub(crate) data_is_errors: bool,
}

#[doc(hidden)]
impl Info {
    pub const fn write(name: &'static str) -> Self {
        Self {
            name,
            is_read: false,
            domain_scope: false,
            standalone: false,
            rules: &[],
            processed: None,
            resume: None,
            data_is_errors: false,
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
}
