//! Clients for the mock server, and a list of products for it to page through.

pub use http_mock::{Answer, Mock, Request};
use miva_functions::{Client, ClientBuilder};
use serde_json::{Value, json};

use crate::support::{REFUSAL_WINDOW, quick_retries};

pub trait Connect {
    fn builder(&self) -> ClientBuilder;

    fn client(&self) -> Client {
        self.builder().build().unwrap()
    }
}

impl Connect for Mock {
    fn builder(&self) -> ClientBuilder {
        Client::builder()
            .url(&self.url)
            .store_code("S")
            .api_token("token")
            .retry(quick_retries())
            .refusal_window(REFUSAL_WINDOW)
    }
}

/// The paging in a list request, for a test to bend before it is answered.
pub struct Window {
    pub above: Option<i64>,
    pub below: Option<i64>,
    pub descending: bool,
    pub offset: usize,
    pub count: usize,
}

impl Window {
    pub fn of(request: &Request) -> Self {
        let body = request.json();
        let bound = |operator: &str| {
            let mut conditions = body["Filter"].as_array()?.iter().map(|group| &group["value"][0]);
            conditions.find(|found| found["field"] == "id" && found["operator"] == operator)?["value"].as_i64()
        };
        Self {
            above: bound("GT"),
            below: bound("LT"),
            descending: body["Sort"] == "-id",
            offset: body["Offset"].as_u64().unwrap_or(0) as usize,
            count: body["Count"].as_u64().map_or(usize::MAX, |count| count as usize),
        }
    }

    /// The reply of a store that has products with these ids, in this order.
    pub fn page(&self, ids: &[i64]) -> Value {
        let matches = |id: &i64| self.above.is_none_or(|low| *id > low) && self.below.is_none_or(|high| *id < high);
        let mut ids: Vec<i64> = ids.iter().copied().filter(matches).collect();
        if self.descending {
            ids.reverse();
        }
        let rows: Vec<Value> = ids.iter().skip(self.offset).take(self.count).map(|&id| product(id)).collect();
        json!({"success": 1, "data": {"total_count": ids.len(), "start_offset": self.offset, "data": rows}})
    }
}

fn product(id: i64) -> Value {
    json!({
        "id": id, "code": "P", "sku": "", "name": "", "thumbnail": "", "image": "", "price": 1, "cost": 0, "weight": 0,
        "taxable": true, "active": true, "page_title": ""
    })
}
