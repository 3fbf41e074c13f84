use std::fmt::{self, Display};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use crate::error::Error;
use crate::json::{Json, object};
use crate::kind::{Dequeue, Kind};
use crate::lock::lock;
use crate::query::Columns;
use crate::state::{PRICING_METHODS, Shape, State};
use crate::wire::Input;

const MAX_SEED_BYTES: u64 = 1 << 30;
const SEED_TOO_BIG: &str = "a seed may hold at most 1 GiB; split it into several";

/// A sandbox's records. Changes take effect at once, meet no faults and are not recorded as calls.
/// Clones are handles to the same store.
///
/// A record is JSON with the keys that list queries return, given as anything that prints as JSON,
/// such as a string or a `serde_json::Value`. What it holds comes back in replies, or it is refused. Only
/// keys that follow from others, such as `profit` and `formatted_price`, are worked out anew.
#[derive(Clone)]
pub struct Store(Arc<Mutex<State>>);

impl Store {
    pub(crate) fn new(state: State) -> Self {
        Self(Arc::new(Mutex::new(state)))
    }

    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.0)
    }

    /// Adds many records, or on an error none. A seed is one JSON object, in which every key is optional:
    ///
    /// ```json
    /// {
    ///   "custom_fields": { "products": { "customfields": ["material"] } },
    ///   "business_accounts": [{ "title": "Acme" }],
    ///   "price_groups": [{ "name": "Trade", "custscope": "X", "rate": "D", "discount": 15 }],
    ///   "coupons": [{ "code": "SAVE" }],
    ///   "categories": [{ "code": "hats" }],
    ///   "products": [{ "code": "CAP", "price": 12.50, "product_inventory": 4, "categories": ["hats"] }],
    ///   "customers": [{ "id": 70, "login": "buyer" }],
    ///   "orders": [{ "id": 5000, "cust_id": 70, "items": [{ "code": "CAP", "price": 12.50 }] }],
    ///   "shipping_methods": [{ "module": "flatrate", "code": "ground", "name": "Ground" }],
    ///   "tracking_types": ["UPS"],
    ///   "queues": [{ "code": "erp", "dequeue": "on_retrieval", "orders": [5000] }]
    /// }
    /// ```
    ///
    /// `dequeue` is `on_acknowledgement` (the default), `on_retrieval` or `never`. A record's
    /// `CustomField_Values` also defines the fields that it names, and a `product_inventory` makes the store track
    /// stock.
    ///
    /// Text is not cut. Variants and kits are in no product's row, so make them by calls.
    ///
    /// An order's status and totals follow from its items and charges. If it leaves those out, as an export without
    /// those columns does, the values that it states stand. In its `payments`, `{}` is an authorization of the whole
    /// total. `tracking_types` are the carriers that the tag `OrderShipment_SetStatus` takes.
    ///
    /// Once a seed has `shipping_methods`, even an empty list, only those exist, and calculating charges for another is
    /// refused with `invalid_shipping_method`. Until then any code is a method of the server's own six modules.
    ///
    /// A seed may instead be JSON Lines, as the example `export` writes them: one product, category, customer or
    /// order on each line, known by its keys.
    ///
    /// # Errors
    ///
    /// If the JSON is malformed or over 1 GiB, a key is unknown, an id or code is taken, or a record names a
    /// category or a related product that is neither in the store nor in this seed.
    pub fn seed(&self, json: impl Display) -> Result<(), Error> {
        let text = json.to_string();
        if text.len() as u64 > MAX_SEED_BYTES {
            return Err(Error::Data(SEED_TOO_BIG.into()));
        }
        let mut state = self.state();
        let mut seeded = state.clone();
        seeded.seed_from_text(&text, state.clock.now()).map_err(Error::data)?;
        *state = seeded;
        Ok(())
    }

    /// As [`seed`](Self::seed), from a file in UTF-8 or UTF-16.
    ///
    /// # Errors
    ///
    /// As for `seed`, or if the file cannot be read. The error names the file.
    pub fn seed_file(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let in_file = |reason: &dyn Display| Error::Data(format!("{}: {reason}", path.display()));
        let bytes = read_seed(path).map_err(|error| in_file(&format_args!("cannot read it: {error}")))?;
        let text = decode_text(bytes).ok_or_else(|| in_file(&"it is neither UTF-8 nor UTF-16"))?;
        self.seed(text).map_err(|error| match error {
            Error::Data(reason) => in_file(&reason),
            other => other,
        })
    }

    /// Adds `count` made-up records, the same on every run. Products have inventory and codes such
    /// as `GEN-000042`, after their ids. Orders have one item and join the queue `new_orders`.
    pub fn generate(&self, kind: Kind, count: usize) {
        self.state().generate(shape(kind), count);
    }

    /// Adds a record and returns its id, which is the next free one unless the record has an `id`.
    /// That is the way to make an order arrive after one with a higher id.
    ///
    /// # Errors
    ///
    /// As for [`seed`](Self::seed).
    pub fn insert(&self, kind: Kind, json: impl Display) -> Result<i64, Error> {
        let record = parse(json)?;
        let now = self.now();
        self.state().import_one(shape(kind), None, &Input::of(&record), now).map_err(Error::data)
    }

    /// Changes the keys that `json` holds, and leaves the others alone.
    ///
    /// `dt_updated` moves, as it does for `{}`, unless every key is one whose change a store does not date: a product's
    /// stock, images, shipping rules, categories or subscription terms, URIs, a customer's credit or sums, or notes.
    ///
    /// # Errors
    ///
    /// As for [`seed`](Self::seed), or if there is no such record.
    pub fn update(&self, kind: Kind, id: i64, json: impl Display) -> Result<(), Error> {
        let changes = parse(json)?;
        let now = self.now();
        self.state().import_one(shape(kind), Some(id), &Input::of(&changes), now).map(drop).map_err(Error::data)
    }

    /// Deletes a record, and says whether it existed. Its id is not given out again.
    pub fn remove(&self, kind: Kind, id: i64) -> bool {
        self.state().delete(shape(kind), id).is_some()
    }

    /// A record as JSON, with its on-demand columns and custom fields.
    pub fn get(&self, kind: Kind, id: i64) -> Option<String> {
        let state = self.state();
        let record = state[shape(kind)].get(id)?;
        Some(state.render(record, &Columns::All).to_string())
    }

    /// The ids of all records of a kind, in ascending order.
    pub fn ids(&self, kind: Kind) -> Vec<i64> {
        let state = self.state();
        state[shape(kind)].rows().iter().map(|row| row.id).collect()
    }

    /// The id of the product or category with this code, or of the customer with this login.
    pub fn find(&self, kind: Kind, code: &str) -> Option<i64> {
        self.state()[shape(kind)].find(code).map(|row| row.id)
    }

    /// A product's stock, or `None` if it does not exist or its inventory is not tracked.
    pub fn inventory(&self, product_code: &str) -> Option<i64> {
        self.state()[Shape::Product].find(product_code)?.stock()
    }

    /// A variant's pricing as JSON, which no function of a store shows: its `method` (`master`, `specific` or `sum`)
    /// and its own `price`, `cost` and `weight`. `None` if the product has no such variant. The default one is 0.
    pub fn variant_pricing(&self, product_code: &str, variant_id: i64) -> Option<String> {
        let state = self.state();
        let variant = state.variant(state[Shape::Product].find(product_code)?.id, variant_id)?;
        let method = PRICING_METHODS.get(usize::try_from(variant.int("method")).ok()?)?;
        let mut pricing = object! { "method": *method };
        for key in ["price", "cost", "weight"] {
            pricing.push(key, variant.decimal(key).normalize());
        }
        Some(pricing.to_string())
    }

    /// Authorizes an order's whole total, as a checkout does, and returns the id of that payment.
    ///
    /// # Errors
    ///
    /// If there is no such order.
    pub fn authorize(&self, order_id: i64) -> Result<i64, Error> {
        let now = self.now();
        let mut state = self.state();
        let mut edit =
            state.edit_order(order_id, now).ok_or_else(|| Error::Data(format!("Order #{order_id} not found")))?;
        Ok(edit.authorize(edit.order.decimal("total")))
    }

    /// The store's time in Unix seconds, which dates its records and fills the `Date` header.
    pub fn now(&self) -> i64 {
        self.state().clock.now()
    }

    /// Stops the store's clock at this time, in Unix seconds.
    ///
    /// A request's timestamp may follow either this clock or the machine's, so a client needs no
    /// change. To have timestamps refused, use [`Fault::ClockSkew`](crate::Fault::ClockSkew).
    pub fn set_time(&self, unix_seconds: i64) {
        self.state().clock.stop_at(unix_seconds);
    }

    /// Moves the store's clock forward by whole seconds. A stopped clock stays stopped.
    pub fn advance_time(&self, time: Duration) {
        self.state().clock.advance(time.as_secs().try_into().unwrap_or(i64::MAX));
    }

    /// Defines a custom text field. As in a real store, writing to an undefined one is refused.
    pub fn define_custom_field(&self, kind: Kind, module_code: &str, field_code: &str) {
        self.state().define_field(shape(kind), module_code, field_code);
    }

    /// Adds an empty order queue, or changes when orders leave an existing one.
    pub fn define_queue(&self, code: &str, dequeue: Dequeue) {
        self.state().define_queue(code, dequeue);
    }

    /// Puts an order into a queue.
    ///
    /// # Errors
    ///
    /// If either does not exist.
    pub fn enqueue(&self, queue_code: &str, order_id: i64) -> Result<(), Error> {
        let queued = self.state().enqueue(queue_code, order_id);
        queued.map_err(Error::Data)
    }

    /// The ids of the orders in a queue, in ascending order, or `None` if there is no such queue.
    pub fn queue(&self, code: &str) -> Option<Vec<i64>> {
        self.state().queued_ids(code)
    }
}

fn shape(kind: Kind) -> Shape {
    match kind {
        Kind::Product => Shape::Product,
        Kind::Category => Shape::Category,
        Kind::Customer => Shape::Customer,
        Kind::Order => Shape::Order,
    }
}

fn read_seed(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let mut bytes = Vec::new();
    // A pipe does not know its length, so reading has a limit too.
    if file.metadata()?.len() > MAX_SEED_BYTES
        || file.take(MAX_SEED_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_SEED_BYTES
    {
        return Err(io::Error::other(SEED_TOO_BIG));
    }
    Ok(bytes)
}

/// Windows PowerShell writes UTF-16 when it redirects a command's output to a file.
fn decode_text(bytes: Vec<u8>) -> Option<String> {
    // JSON starts with an ASCII character, so without a byte order mark one of the first two bytes is zero.
    let unit: fn([u8; 2]) -> u16 = match bytes[..] {
        [0xFF, 0xFE, ..] | [_, 0, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] | [0, _, ..] => u16::from_be_bytes,
        _ => return String::from_utf8(bytes).ok(),
    };
    let (pairs, []) = bytes.as_chunks() else {
        return None;
    };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

fn parse(json: impl Display) -> Result<Json, Error> {
    let text = json.to_string();
    match Json::parse(text.trim_start_matches('\u{feff}').as_bytes()) {
        Ok(object @ Json::Object(_)) => Ok(object),
        Ok(_) => Err(Error::Data("expected a JSON object".into())),
        Err(error) => Err(Error::Data(format!("not JSON: {error}"))),
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Store").finish_non_exhaustive()
    }
}
