//! Reads a request, and refuses whatever the rendered rows would not answer truthfully.

use std::collections::BTreeSet;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Value, json};

use crate::{Result, Work};

const TIMESTAMP_WINDOW_SECONDS: u64 = 30;

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
pub struct Request {
    #[serde(default)]
    function: String,
    #[serde(default)]
    operations: Vec<Operation>,
    #[serde(rename = "Miva_Request_Timestamp")]
    timestamp: u64,
    #[serde(default)]
    offset: usize,
    #[serde(default)]
    count: usize,
    sort: Option<String>,
    #[serde(default)]
    filter: Vec<Filter>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Operation {
    function: String,
    iterations: Vec<Update>,
}

#[derive(Deserialize)]
struct Update {
    #[serde(rename = "Edit_Product")]
    _code: IgnoredAny,
    #[serde(rename = "Product_Price")]
    _price: IgnoredAny,
}

#[derive(Deserialize)]
struct Filter {
    name: String,
    value: Vec<Value>,
}

/// The rows that a request asks for.
pub struct Page {
    pub after_id: i64,
    pub offset: usize,
    /// 0 stands for all.
    pub count: usize,
}

impl Request {
    pub fn check_timestamp(&self) -> Result {
        if SystemTime::now().duration_since(UNIX_EPOCH)?.as_secs().abs_diff(self.timestamp) > TIMESTAMP_WINDOW_SECONDS {
            return Err("the timestamp is not current".into());
        }
        Ok(())
    }

    /// How many updates each operation of a multicall holds.
    pub fn iterations(&self) -> Result<Vec<usize>> {
        if self.operations.is_empty() || self.operations.iter().any(|operation| operation.function != "Product_Update")
        {
            return Err("this run serves multicalls of Product_Update".into());
        }
        Ok(self.operations.iter().map(|operation| operation.iterations.len()).collect())
    }

    pub fn check(&self, work: Work) -> Result<Page> {
        let function = match work {
            Work::Calls | Work::Updates => "Product_Update",
            Work::Products | Work::Mirror | Work::Export => "ProductList_Load_Query",
            Work::Orders => "OrderList_Load_Query",
        };
        if self.function != function {
            return Err(format!("this run serves {function}, not {}", self.function).into());
        }
        if self.sort.as_ref().is_some_and(|sort| sort != "id") {
            return Err("the only sort served is `id`".into());
        }
        let mut after_id = 0;
        let mut columns = BTreeSet::new();
        for Filter { name, value } in &self.filter {
            match (name.as_str(), &value[..]) {
                ("ondemandcolumns", names) => columns.extend(names.iter().filter_map(Value::as_str)),
                // The SDKs always send an empty search.
                ("search", []) => {}
                ("search" | "search_AND", [search]) if search["field"] == "id" && search["operator"] == "GT" => {
                    let id = search["value"].as_i64().or_else(|| search["value"].as_str()?.parse().ok());
                    after_id = after_id.max(id.ok_or("`id GT` needs a whole number")?);
                }
                // A mirror asks for no row, to learn the time.
                ("search", [search]) if *search == json!({"field": "id", "operator": "LT", "value": 0}) => {
                    after_id = i64::MAX
                }
                _ => return Err("the only search served is `id GT`".into()),
            }
        }
        if columns != work.columns().iter().copied().collect() {
            return Err(format!("this run serves the columns {:?}, not {columns:?}", work.columns()).into());
        }
        Ok(Page { after_id, offset: self.offset, count: self.count })
    }
}
