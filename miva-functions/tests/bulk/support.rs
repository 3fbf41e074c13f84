//! Clients, stores and requests that several tests use.

use std::time::Duration;

use miva_functions::product::{InventoryAdjustment, ProductListAdjustInventory, ProductListLoadQuery, ProductRef};
use miva_functions::{Client, ClientBuilder, Error, Outcome, RetryPolicy, RowStream};
use miva_sandbox::{Kind, Sandbox, Store};
use serde_json::json;

/// So wide that a refusal is believed however loaded the machine is.
pub const REFUSAL_WINDOW: Duration = Duration::from_secs(60);

pub fn quick_retries() -> RetryPolicy {
    RetryPolicy::default().first_delay(Duration::ZERO)
}

pub fn builder(sandbox: &Sandbox) -> ClientBuilder {
    Client::builder()
        .url(sandbox.url())
        .store_code(sandbox.store_code())
        .api_token(sandbox.api_token())
        .signing_key(sandbox.signing_key())
        .retry(quick_retries())
        .refusal_window(REFUSAL_WINDOW)
}

pub fn client(sandbox: &Sandbox) -> Client {
    builder(sandbox).build().unwrap()
}

/// A strict store with these products, as [`add_product`] makes them.
pub async fn shop(ids: impl IntoIterator<Item = i64>) -> Sandbox {
    let sandbox = Sandbox::builder().empty().strict(true).start().await.unwrap();
    ids.into_iter().for_each(|id| add_product(sandbox.store(), id));
    sandbox
}

/// Its code is `P` and its id, its price `id % 7`, and its stock 0. Every third is inactive.
pub fn add_product(store: &Store, id: i64) {
    let product = json!({"id": id, "code": code(id), "price": id % 7, "active": id % 3 != 0, "product_inventory": 0});
    store.insert(Kind::Product, product).unwrap();
}

pub fn code(id: i64) -> String {
    format!("P{id}")
}

pub fn stock(sandbox: &Sandbox, id: i64) -> i64 {
    sandbox.store().inventory(&code(id)).unwrap()
}

pub fn adjust(id: i64, delta: i64) -> ProductListAdjustInventory {
    ProductListAdjustInventory::new([InventoryAdjustment::new(ProductRef::code(code(id)), delta)])
}

pub fn products(page_size: u32) -> ProductListLoadQuery {
    ProductListLoadQuery::new().count(page_size)
}

pub fn list(ids: impl IntoIterator<Item = i64>) -> Vec<i64> {
    ids.into_iter().collect()
}

/// The ids up to the end or the first error.
pub async fn read_until_error(stream: &mut RowStream<ProductListLoadQuery>) -> (Vec<i64>, Option<Error>) {
    let mut ids = Vec::new();
    loop {
        match stream.try_next().await {
            Ok(Some(product)) => ids.push(product.id),
            end => return (ids, end.err()),
        }
        assert!(ids.len() < 10_000, "the stream does not end");
    }
}

pub async fn read_all(mut stream: RowStream<ProductListLoadQuery>) -> Vec<i64> {
    let (ids, error) = read_until_error(&mut stream).await;
    assert!(error.is_none(), "{error:?}");
    ids
}

/// How many calls each HTTP request carried.
pub fn request_sizes(sandbox: &Sandbox) -> Vec<usize> {
    sandbox.calls().chunk_by(|first, second| first.request() == second.request()).map(<[_]>::len).collect()
}

/// One letter for each result: `+` for success, or the first of its outcome.
pub fn letters<T>(results: &[Result<T, Error>]) -> String {
    let letter = |result: &Result<T, Error>| match result.as_ref().map_err(Error::outcome) {
        Ok(_) => '+',
        Err(Outcome::NotSent) => 'N',
        Err(Outcome::Rejected) => 'R',
        Err(Outcome::Applied) => 'A',
        Err(Outcome::Incomplete) => 'I',
        Err(Outcome::Unknown) => 'U',
        Err(other) => panic!("no letter for {other:?}"),
    };
    results.iter().map(letter).collect()
}
