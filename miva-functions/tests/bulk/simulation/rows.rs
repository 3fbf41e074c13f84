//! A catalog is exported while it changes, and the export is resumed after each failure.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use miva_functions::product::{ProductField, ProductListLoadQuery, ProductSort};
use miva_functions::{Position, dec};
use miva_sandbox::{Fault, Kind, Sandbox};

use super::Tally;
use super::schedule::{FAULTY_REQUESTS, Schedule, impatient, shop_on_one_port};
use crate::support::*;

pub async fn run(rng: &mut Rng, tally: &mut Tally) {
    let initial = draw_ids(rng);
    let sandbox = shop_on_one_port(initial.iter().copied()).await;
    let ever = keep_changing(rng.fork(), &sandbox, &initial);
    let schedule = Schedule::inject(rng, &sandbox, |_| Fault::Pass);
    let client = impatient(rng, &sandbox).build().unwrap();
    let (query, matches) = draw_query(rng);
    let descending = rng.u8(..3) == 0;
    let query = if descending { query.sort_desc(ProductSort::Id) } else { query };
    let concurrency = if rng.bool() { 1 } else { rng.usize(2..=6) };

    let mut ids = Vec::new();
    let mut saved = Position::default().to_string();
    for failures in 0.. {
        assert!(failures <= 2 * FAULTY_REQUESTS, "the stream fails without a fault");
        let mut stream = client.stream(query.clone()).concurrency(concurrency).resume_from(saved.parse().unwrap());
        let (read, error) = read_until_error(&mut stream).await;
        ids.extend(read);
        if error.is_none() {
            break;
        }
        saved = stream.position().to_string();
        tally.add(if concurrency == 1 { "resumed, serial" } else { "resumed, concurrent" }, 1);
    }

    if descending {
        ids.reverse();
    }
    let left = BTreeSet::from_iter(sandbox.store().ids(Kind::Product));
    let ever = ever.lock().unwrap();
    assert!(ids.is_sorted_by(|first, second| first < second), "a row is repeated or out of order: {ids:?}");
    assert!(ids.iter().all(|&id| ever.contains(&id) && matches(id)), "a row does not belong: {ids:?}");
    for id in initial.intersection(&left).filter(|&&id| matches(id)) {
        assert!(ids.contains(id), "row {id} is lost: {ids:?}");
        tally.add("lasting rows", 1);
    }
    tally.add("rows inserted", ever.len() - initial.len());
    tally.add("rows deleted", ever.len() - left.len());
    schedule.tally(&sandbox, tally);
}

/// Dense, sparse or clustered.
fn draw_ids(rng: &mut Rng) -> BTreeSet<i64> {
    let spread = rng.u8(..3);
    let mut id = 0;
    let draw = |_| {
        id += match spread {
            0 => 1,
            1 => rng.i64(1..10),
            _ if rng.u8(..12) == 0 => 5000,
            _ => 1,
        };
        id
    };
    (0..60).map(draw).collect()
}

fn draw_query(rng: &mut Rng) -> (ProductListLoadQuery, fn(i64) -> bool) {
    let query = products(rng.u32(2..=9));
    let cheap = ProductField::PRICE.lt(dec!(4));
    let active = ProductField::ACTIVE.is_true();
    match rng.u8(..3) {
        0 => (query, |_| true),
        1 => (query.filter(cheap.or(active)), |id| id % 7 < 4 || id % 3 != 0),
        _ => (query.filter(cheap.and(active)), |id| id % 7 < 4 && id % 3 != 0),
    }
}

/// Before each request, may delete a row and insert one, at the end or in a gap. Gives every id that has existed.
fn keep_changing(mut rng: Rng, sandbox: &Sandbox, initial: &BTreeSet<i64>) -> Arc<Mutex<BTreeSet<i64>>> {
    let ever = Arc::new(Mutex::new(initial.clone()));
    let shared = Arc::clone(&ever);
    sandbox.before_request(move |store| {
        let mut ever = shared.lock().unwrap();
        if let Some(id) = rng.choice(store.ids(Kind::Product)).filter(|_| rng.bool()) {
            store.remove(Kind::Product, id);
        }
        let highest = *ever.last().unwrap();
        let id = if rng.bool() { highest + 1 } else { rng.i64(1..highest) };
        if rng.u8(..3) > 0 && ever.insert(id) {
            add_product(store, id);
        }
    });
    ever
}
