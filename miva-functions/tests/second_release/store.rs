//! Serves the frozen rows byte for byte, as digests are made of their text. The sandbox's rows change as it improves.
//!
//! It searches by numbers, sorts by id and pages. Columns and named filters make no difference to it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, UNIX_EPOCH};

use http_mock::{Answer, Mock};
use miva_functions::{Client, Decimal};
use serde_json::{Value, json};

use crate::{frozen, variables};

/// The store's time. The first passes ran 1000 seconds earlier, when each row was an hour or ten seconds old.
const NOW: u64 = 1_700_001_000;

pub const CATEGORIES: &str = "CategoryList_Load_Query";
pub const CUSTOMERS: &str = "CustomerList_Load_Query";
pub const ORDERS: &str = "OrderList_Load_Query";
pub const PARCELS: &str = "ParcelList_Load_Query";
pub const PRODUCTS: &str = "ProductList_Load_Query";
pub const SHIPMENTS: &str = "OrderShipmentList_Load_Query";

/// The text of each row by its id, for each function.
type Lists = BTreeMap<&'static str, BTreeMap<i64, String>>;

pub struct Store {
    pub mock: Mock,
    lists: Arc<Mutex<Lists>>,
}

impl Store {
    pub fn start() -> Self {
        let lists = Arc::new(Mutex::new(Lists::from([
            (CATEGORIES, rows("categories")),
            (CUSTOMERS, rows("customers")),
            (ORDERS, rows("orders")),
            (PARCELS, rows("parcels")),
            (PRODUCTS, rows("products")),
            (SHIPMENTS, rows("shipments")),
            ("ScanList_Load_Query", BTreeMap::new()),
            ("Module:orderworkflow:QueueOrderList_Load_Query", BTreeMap::new()),
        ])));
        let served = Arc::clone(&lists);
        let date = httpdate::fmt_http_date(UNIX_EPOCH + Duration::from_secs(NOW));
        let mock = Mock::start(move |request| {
            let request = request.json();
            let refusal = json!({ "success": 0, "error_code": "not_mocked", "error_message": request.to_string() });
            let reply = page(&served.lock().unwrap(), &request).unwrap_or_else(|| refusal.to_string());
            Answer::new(reply).header("Date", &date)
        });
        Self { mock, lists }
    }

    /// Products 2, 4, 6 and 7 have changed since, and have new stamps.
    pub fn with_later_products() -> Self {
        let store = Self::start();
        store.lists.lock().unwrap().insert(PRODUCTS, rows("later_products"));
        store
    }

    pub fn client(&self) -> Client {
        Client::from_variables(variables(&self.mock)).unwrap()
    }

    /// Replaces a part of a row's text, and leaves its stamp alone.
    #[track_caller]
    pub fn edit(&self, list: &str, id: i64, from: &str, to: &str) {
        let mut lists = self.lists.lock().unwrap();
        let row = lists.get_mut(list).unwrap().get_mut(&id).unwrap();
        assert!(row.contains(from), "no {from} in {row}");
        *row = row.replace(from, to);
    }

    /// Sets one of a row's times to a moment ago.
    #[track_caller]
    pub fn stamp(&self, list: &str, id: i64, key: &str) {
        let row: Value = serde_json::from_str(&self.lists.lock().unwrap()[list][&id]).unwrap();
        self.edit(list, id, &format!("\"{key}\":{}", row[key]), &format!("\"{key}\":{}", NOW - 1));
    }

    pub fn remove(&self, list: &str, id: i64) {
        self.lists.lock().unwrap().get_mut(list).unwrap().remove(&id).unwrap();
    }
}

fn rows(name: &str) -> BTreeMap<i64, String> {
    let with_id = |row: &str| (serde_json::from_str::<Value>(row).unwrap()["id"].as_i64().unwrap(), row.to_owned());
    frozen(&format!("rows/{name}.jsonl")).lines().map(with_id).collect()
}

/// `None` for a request that it does not understand.
fn page(lists: &Lists, request: &Value) -> Option<String> {
    let function = match request["Module_Function"].as_str() {
        Some(function) => format!("Module:{}:{function}", request["Module_Code"].as_str()?),
        None => request["Function"].as_str()?.to_owned(),
    };
    let searches: Vec<_> =
        request["Filter"].as_array().into_iter().flatten().filter(|it| it["name"] == "search").collect();
    let mut found = Vec::new();
    for text in lists.get(function.as_str())?.values() {
        let row = serde_json::from_str(text).ok()?;
        let results: Option<Vec<_>> = searches.iter().map(|search| group_holds(&search["value"], &row)).collect();
        found.extend((!results?.contains(&false)).then_some(text.as_str()));
    }
    match request["Sort"].as_str() {
        None | Some("id") => {}
        Some("-id") => found.reverse(),
        Some(_) => return None,
    }
    let total = found.len();
    let offset = request["Offset"].as_u64().unwrap_or(0) as usize;
    let count = request["Count"].as_u64().filter(|count| *count > 0).map_or(total, |count| count as usize);
    let data = Vec::from_iter(found.into_iter().skip(offset).take(count)).join(",");
    Some(format!(r#"{{"success":1,"data":{{"total_count":{total},"start_offset":{offset},"data":[{data}]}}}}"#))
}

/// The client never mixes joints in a group: it holds one condition, or subgroups of one name.
fn group_holds(entries: &Value, row: &Value) -> Option<bool> {
    let results: Vec<bool> = entries.as_array()?.iter().map(|entry| holds(entry, row)).collect::<Option<_>>()?;
    Some(if entries[0]["field"] == "search_AND" { !results.contains(&false) } else { results.contains(&true) })
}

fn holds(condition: &Value, row: &Value) -> Option<bool> {
    let (field, value) = (condition["field"].as_str()?, &condition["value"]);
    let is = || number(&row[field]);
    Some(match condition["operator"].as_str()? {
        "SUBWHERE" => group_holds(value, row)?,
        "EQ" => is()? == number(value)?,
        "GT" => is()? > number(value)?,
        "GE" => is()? >= number(value)?,
        "LT" => is()? < number(value)?,
        "LE" => is()? <= number(value)?,
        "IN" => value.as_str()?.split(',').any(|item| item.parse().ok() == is()),
        _ => return None,
    })
}

fn number(value: &Value) -> Option<Decimal> {
    value.to_string().trim_matches('"').parse().ok()
}
