//! An order is shipped in several parcels, by a caller who crashes and then sends each again.
//!
//! The schedule decides what each parcel holds, and judges by the store's own record of the order.

use std::collections::BTreeMap;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;
use miva_functions::parcel::{Parcel, ParcelError, Shipped};
use miva_functions::{Client, Decimal};
use miva_sandbox::{Fault, Kind, Sandbox};
use serde_json::{Value, json};
use tokio::sync::Notify;

use super::Tally;
use super::schedule::{FAULTY_REQUESTS, Schedule, impatient, leaves_doubt, shop_on_one_port};

const ORDER: i64 = 7;
const PENDING: i64 = 0;
const SHIPPED: i64 = 200;
const BACKORDERED: i64 = 400;
/// Picking, shipped, cancelled, in a return, and returned.
const NOT_FREE: [i64; 5] = [100, SHIPPED, 300, 500, 600];
/// The code, SKU and size of each article. Only the tee's code does not tell which is meant.
const ARTICLES: [(&str, &str, &str); 4] =
    [("TEE", "TEE-S", "S"), ("TEE", "TEE-M", "M"), ("MUG", "MUG-1", "12oz"), ("CAP", "CAP-1", "one")];

/// Units by SKU.
type Units = BTreeMap<String, i64>;

struct Planned {
    code: String,
    parcel: Parcel,
    holds: Units,
}

pub async fn run(rng: &mut Rng, tally: &mut Tally) {
    let sandbox = shop_on_one_port([]).await;
    let charges = json!([{"type": "SHIPPING", "amount": 5}, {"type": "DISCOUNT", "amount": -2}]);
    sandbox.store().insert(Kind::Order, json!({"id": ORDER, "items": some_lines(rng), "charges": charges})).unwrap();
    let before = stored_order(&sandbox);
    let planned = pack(rng, &before);
    let schedule = Schedule::inject(rng, &sandbox, |draw| if draw == 1 { Fault::CutAfter } else { Fault::Pass });
    let client = impatient(rng, &sandbox).build().unwrap();
    let crashes = Crashes::watching(&sandbox);

    let is_in_turn = rng.bool();
    tally.add(if is_in_turn { "parcels in turn" } else { "parcels interleaved" }, 1);
    let mut waiting = Vec::from_iter(&planned);
    let mut crashes_left = rng.u8(..12);
    for attempt in 0.. {
        assert!(attempt < 2 * FAULTY_REQUESTS, "a parcel fails without a fault");
        let at = if is_in_turn { 0 } else { rng.usize(..waiting.len()) };
        let Planned { code, parcel, .. } = waiting[at];
        let had_shipped = !shipped_as(&stored_order(&sandbox), code).is_empty();
        let crash_at = (crashes_left > 0 && rng.bool()).then(|| rng.usize(1..=7));
        match crashes.ship(parcel, &client, &sandbox, crash_at).await {
            Some(Ok(shipped)) => {
                assert_eq!(shipped.had_shipped_already, had_shipped);
                tally.add(if had_shipped { "had shipped already" } else { "shipped" }, 1);
                waiting.remove(at);
            }
            Some(Err(ParcelError::Store(_))) => tally.add("failed", 1),
            Some(Err(error)) => panic!("{error}"),
            None => {
                crashes_left -= 1;
                tally.add(format!("crash after {}", sandbox.calls().last().unwrap().function()), 1);
            }
        }
        if waiting.is_empty() {
            break;
        }
    }

    judge(&before, &stored_order(&sandbox), &planned);
    let calls = sandbox.calls();
    let done = |function| calls.iter().filter(move |call| call.function() == function && call.succeeded());
    assert_eq!(done("Provision_Store").count(), planned.len());
    // Another parcel may take the line that a failed attempt split off, so only parcels in turn have this bound.
    let most_splits = planned.iter().map(|parcel| parcel.holds.len()).sum();
    assert!(!is_in_turn || done("OrderItem_Split").count() <= most_splits, "a line was split again");
    for call in calls.iter().filter(|call| call.ran() && leaves_doubt(schedule.fault_of(call))) {
        tally.add(format!("lost reply to {}", call.function()), 1);
    }
    schedule.tally(&sandbox, tally);
}

/// The first line is free, so that there is something to ship.
fn some_lines(rng: &mut Rng) -> Vec<Value> {
    let mut line = |id: i64| {
        let (code, sku, size) = rng.choice(ARTICLES).unwrap();
        let is_free = id == 1 || rng.u8(..4) > 0;
        let status = if is_free { rng.choice([PENDING, PENDING, BACKORDERED]) } else { rng.choice(NOT_FREE) }.unwrap();
        let mut line = json!({
            "line_id": id * 100, "code": code, "sku": sku, "status": status, "quantity": rng.i64(1..=7), "price": 9.5,
            "options": [{"attr_code": "size", "data": size, "price": 2}], "discounts": [{"discount": 0.5}],
        });
        if [100, SHIPPED].contains(&status) {
            line["shipment"] = json!({"code": format!("OTHER-{id}"), "status": status});
        }
        line
    };
    (1..=6).map(&mut line).collect()
}

/// Deals most of the free units out to parcels, in small lots that are each named in any way that is not ambiguous.
fn pack(rng: &mut Rng, order: &Value) -> Vec<Planned> {
    let empty = |number| {
        let code = format!("P-{number}");
        Planned { parcel: Parcel::new(ORDER, &code).tracking_number(format!("1Z{code}")), code, holds: Units::new() }
    };
    let mut planned = Vec::from_iter((0..rng.u8(2..=4)).map(empty));
    for line in lines(order).filter(|line| is_free(line)) {
        let (code, sku) = (line["code"].as_str().unwrap(), line["sku"].as_str().unwrap());
        let mut left = int(&line["quantity"]);
        while left > 0 {
            let quantity = rng.i64(1..=left);
            left -= quantity + rng.i64(0..=1);
            let Planned { parcel, holds, .. } = rng.choice(&mut planned).unwrap();
            *holds.entry(sku.to_owned()).or_default() += quantity;
            *parcel = match rng.u8(..3) {
                0 if code != "TEE" => parcel.clone().product(code.to_lowercase(), quantity),
                1 => parcel.clone().line(int(&line["line_id"]), quantity),
                _ => parcel.clone().sku(sku, quantity),
            };
        }
    }
    planned.retain(|parcel| !parcel.holds.is_empty());
    planned
}

fn judge(before: &Value, after: &Value, planned: &[Planned]) {
    for Planned { code, holds, .. } in planned {
        let contents = shipped_as(after, code);
        assert_eq!(&units(contents.iter().copied()), holds, "the goods of {code}");
        for line in contents {
            assert_eq!((int(&line["status"]), int(&line["shipment"]["status"])), (SHIPPED, SHIPPED));
            assert_eq!(line["shipment"]["tracknum"], format!("1Z{code}"));
        }
    }
    let shipments = |order: &Value| order["shipments"].as_array().map_or(0, Vec::len);
    assert_eq!(shipments(after), shipments(before) + planned.len());
    for line in lines(before).filter(|line| !is_free(line)) {
        assert!(lines(after).any(|other| other == line), "line {} was not free, and has changed", line["line_id"]);
    }
    assert_eq!(units(lines(after)), units(lines(before)));
    for key in ["total", "charges", "discounts"] {
        assert_eq!(after[key], before[key]);
    }
    // The store works the total out from these at the order's next edit.
    let worth = |order| lines(order).map(|line| line["total"].to_string().parse::<Decimal>().unwrap()).sum::<Decimal>();
    assert_eq!(worth(after), worth(before));
    let count = |line: &Value, key: &str| line[key].as_array().unwrap().len();
    assert!(lines(after).all(|line| count(line, "options") == 1 && count(line, "discounts") == 1));
}

fn stored_order(sandbox: &Sandbox) -> Value {
    serde_json::from_str(&sandbox.store().get(Kind::Order, ORDER).unwrap()).unwrap()
}

fn lines(order: &Value) -> impl Iterator<Item = &Value> {
    order["items"].as_array().unwrap().iter()
}

fn shipped_as<'a>(order: &'a Value, code: &str) -> Vec<&'a Value> {
    lines(order).filter(|line| line["shipment"]["code"] == code).collect()
}

fn is_free(line: &Value) -> bool {
    [PENDING, BACKORDERED].contains(&int(&line["status"]))
}

fn int(value: &Value) -> i64 {
    value.as_i64().unwrap()
}

fn units<'a>(lines: impl Iterator<Item = &'a Value>) -> Units {
    let mut units = Units::new();
    for line in lines {
        *units.entry(line["sku"].as_str().unwrap().to_owned()).or_default() += int(&line["quantity"]);
    }
    units
}

/// Stops an attempt dead while one of its requests is with the store.
struct Crashes {
    requests: Arc<AtomicUsize>,
    arrived: Arc<Notify>,
}

impl Crashes {
    fn watching(sandbox: &Sandbox) -> Self {
        let crashes = Self { requests: Arc::default(), arrived: Arc::default() };
        let (requests, arrived) = (Arc::clone(&crashes.requests), Arc::clone(&crashes.arrived));
        sandbox.before_request(move |_| {
            requests.fetch_add(1, Ordering::SeqCst);
            arrived.notify_one();
        });
        crashes
    }

    /// `None` if it crashed, at its request of that number.
    async fn ship(
        &self,
        parcel: &Parcel,
        client: &Client,
        sandbox: &Sandbox,
        crash_at: Option<usize>,
    ) -> Option<Result<Shipped, ParcelError>> {
        let requests = || self.requests.load(Ordering::SeqCst);
        let last = crash_at.map_or(usize::MAX, |number| requests() + number);
        let mut attempt = pin!(parcel.ship(client));
        while requests() < last {
            tokio::select! {
                biased;
                () = self.arrived.notified() => {}
                result = &mut attempt => return Some(result),
            }
        }
        // The attempt is polled no more. The store finishes what it has, as it would before a restart.
        while sandbox.calls().last().map_or(0, |call| call.request() + 1) < requests() {
            tokio::task::yield_now().await;
        }
        None
    }
}
