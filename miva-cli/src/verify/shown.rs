//! Remembers the rows of the storefront's lists. Its functions name only what a shopper may see, and often by code.

use std::collections::BTreeMap;

use miva_codegen::__internal::model::{Function, Param, Path, Returns, Scalar};
use miva_core::RawResponse;
use serde_json::Value;

use super::ids::{id_key, plain};
use super::json::whole_number;
use super::probe::Rows;

/// By their model, each record's id and code.
#[derive(Default)]
pub struct Shown(BTreeMap<Path, Vec<(i64, String)>>);

/// A parameter that names a record.
pub struct Naming {
    pub key: String,
    pub value: Value,
    pub stem: String,
    pub id: i64,
}

impl Shown {
    pub fn learn(&mut self, function: &Function, reply: &RawResponse) {
        let (Returns::Page(model, _), true) = (&function.returns, function.storefront) else { return };
        let known = self.0.entry(model.clone()).or_default();
        for row in Rows::of(function, reply).rows {
            let record = row.get("id").and_then(whole_number).zip(row.get("code").and_then(|code| code.decode().ok()));
            known.extend(record.filter(|record| !known.contains(record)));
        }
    }

    /// Names the known record number `choice`, or else the first.
    pub fn name(&self, param: &Param, choice: usize) -> Option<Naming> {
        let (_, records) = self.0.iter().find(|(model, _)| names(param, model))?;
        let (id, code) = records.get(choice).or(records.first())?;
        let (key, value) = match id_key(param) {
            Some(by_id) => (by_id.key, (*id).into()),
            None => (&*param.key, code.as_str().into()),
        };
        Some(Naming { key: key.to_owned(), value, stem: stem(param)?, id: *id })
    }
}

/// Whether `param` takes the id or the code of a `model`, as `Product_Code` does that of a `StorefrontProduct`.
pub fn names(param: &Param, model: &Path) -> bool {
    stem(param).is_some_and(|stem| plain(&model.key).ends_with(&stem))
}

fn stem(param: &Param) -> Option<String> {
    if param.ty.scalar().is_some_and(Scalar::is_text) {
        return param.key.to_ascii_lowercase().strip_suffix("_code").map(plain);
    }
    id_key(param).map(|by_id| by_id.stem)
}
