//! One small read, and the rows that it brings.

use miva_codegen::__internal::model::{Choice, Function, Paging, Query, Returns, Spec};
use miva_core::{RawCall, RawResponse};
use serde_json::{Value, json};

use super::arguments::Arguments;
use super::json::{Object, is_blank, whole_number};

/// What to ask of a list. The default is its first rows, with no on-demand column.
#[derive(Clone, Default)]
pub struct Probe {
    /// Conditions that must all hold.
    pub search: Vec<Value>,
    pub named_filter: Option<(String, Value)>,
    pub columns: Vec<String>,
    pub sort: Option<String>,
    pub offset: usize,
}

impl Probe {
    pub fn call(&self, function: &Function, arguments: &Arguments, rows: usize) -> RawCall {
        let mut call = RawCall::read(&function.path.key);
        if function.domain_scope {
            call = call.domain_level();
        }
        if function.storefront {
            call = call.storefront();
        }
        for (key, value) in &arguments.params {
            call = call.param(key, value.clone());
        }
        if can_page(function) {
            call = call.param("Count", json!(rows));
        }
        if self.offset > 0 {
            call = call.param("Offset", json!(self.offset));
        }
        if let Some(sort) = &self.sort {
            call = call.param("Sort", sort.as_str());
        }
        // A group for each condition, as the server joins the entries of one group by OR.
        let mut filter: Vec<_> =
            self.search.iter().map(|entry| json!({ "name": "search", "value": [entry] })).collect();
        filter.extend(self.named_filter.iter().map(|(name, value)| json!({ "name": name, "value": value })));
        if !self.columns.is_empty() {
            filter.push(json!({ "name": "ondemandcolumns", "value": self.columns }));
        }
        if filter.is_empty() { call } else { call.param("Filter", Value::from(filter)) }
    }
}

pub fn can_page(function: &Function) -> bool {
    matches!(function.returns, Returns::Page(_, Paging::Id | Paging::Offset))
}

/// The rows of a page or a plain list. Any other reply has none.
#[derive(Default)]
pub struct Rows {
    pub rows: Vec<Object>,
    /// How many the whole list has.
    pub total: usize,
}

impl Rows {
    pub fn of(function: &Function, reply: &RawResponse) -> Self {
        let page = reply.data.as_ref().and_then(|data| data.decode::<Object>().ok()).unwrap_or_default();
        let list = if matches!(function.returns, Returns::Page(..)) { page.get("data") } else { reply.data.as_ref() };
        let rows: Vec<Object> = list.and_then(|list| list.decode().ok()).unwrap_or_default();
        // Where the store cannot page, its total may count something else than rows.
        let counted = page.get("total_count").and_then(whole_number).filter(|_| can_page(function));
        Self { total: counted.and_then(|total| total.try_into().ok()).unwrap_or(rows.len()), rows }
    }

    /// Whether a first page has fewer rows than were `asked` for, and than its total allows.
    pub fn is_short(&self, asked: usize) -> bool {
        self.rows.len() < self.total.min(asked)
    }
}

/// Whether the reply lacks data that another parent might have.
pub fn is_empty(function: &Function, reply: &RawResponse) -> bool {
    match function.returns {
        Returns::Nothing => false,
        Returns::Data(_) => reply.data.as_ref().is_none_or(is_blank),
        Returns::Page(..) => Rows::of(function, reply).total == 0,
    }
}

/// The on-demand columns that take no argument and unlock no secret.
pub fn harmless_columns<'a>(spec: &Spec, query: &'a Query) -> Vec<&'a Choice> {
    let models = std::iter::once(spec).chain(spec.builtin.as_deref()).flat_map(|spec| spec.models.values());
    let secret_fields = models.flat_map(|model| &model.fields).filter(|field| field.secret);
    let secret: Vec<_> = secret_fields.filter_map(|field| field.column.as_deref()).collect();
    // A list that embeds another's rows offers their columns under a prefix, as in `order_payment_data`.
    let is_guarded = |column: &Choice| {
        secret.iter().any(|name| column.key == *name || column.key.ends_with(&format!("_{name}")))
            || column.meta.doc.as_ref().is_some_and(|doc| doc.to_lowercase().contains("passphrase"))
    };
    query.columns.iter().filter(|column| !column.key.ends_with('*') && !is_guarded(column)).collect()
}
