//! The `sync` example.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;

use miva_sandbox::{Fault, Kind, Sandbox};
use serde_json::{Value, json};
use temp_dir::TempDir;

use crate::{Run, command, run, script_page_with_odd_row};

struct Sync {
    sandbox: Sandbox,
    folder: TempDir,
}

impl Sync {
    async fn of_products(count: usize) -> Self {
        let sandbox = Sandbox::builder().empty().strict(true).generate(Kind::Product, count).start().await.unwrap();
        Self { sandbox, folder: TempDir::new().unwrap() }
    }

    fn state(&self) -> PathBuf {
        self.folder.path().join("state")
    }

    fn run(&self, arguments: &[&str]) -> Run {
        let state = self.state();
        run("sync", &[arguments, &["--state", state.to_str().unwrap()]].concat(), Some(&self.sandbox), b"")
    }

    fn ids(&self, arguments: &[&str]) -> Vec<i64> {
        let run = self.run(arguments);
        assert!(run.succeeded && run.stderr.is_empty(), "{}", run.stderr);
        run.column("id").iter().map(|id| id.as_i64().unwrap()).collect()
    }
}

#[tokio::test]
async fn each_table_comes_once_and_then_only_what_changed() {
    let tables = [
        ("products", Kind::Product, "name"),
        ("categories", Kind::Category, "name"),
        ("customers", Kind::Customer, "ship_city"),
        ("orders", Kind::Order, "ship_city"),
    ];
    for (table, kind, key) in tables {
        let sandbox = Sandbox::builder().strict(true).start().await.unwrap();
        let sync = Sync { sandbox, folder: TempDir::new().unwrap() };
        let ids = sync.sandbox.store().ids(kind);
        assert_eq!(sync.ids(&[table]), ids);
        assert!(sync.ids(&[table]).is_empty());
        sync.sandbox.store().update(kind, ids[1], json!({key: "Changed"})).unwrap();
        assert_eq!(sync.ids(&[table]), [ids[1]]);
        assert!(sync.ids(&[table, "--full"]).is_empty());
        assert_eq!(fs::read_dir(sync.folder.path()).unwrap().count(), 2);
    }
}

#[tokio::test]
async fn a_full_run_adds_stock_and_deletions() {
    let sync = Sync::of_products(5).await;
    let store = sync.sandbox.store();
    sync.ids(&["products"]);
    let stamp = serde_json::from_str::<Value>(&store.get(Kind::Product, 2).unwrap()).unwrap()["dt_updated"].clone();
    store.update(Kind::Product, 2, json!({"product_inventory": 77, "dt_updated": stamp})).unwrap();
    store.remove(Kind::Product, 4);
    assert!(sync.ids(&["products"]).is_empty());

    let full = sync.run(&["products", "--full"]);
    assert_eq!(full.column("product_inventory"), [json!(77), Value::Null]);
    assert!(full.succeeded && full.stdout.ends_with("{\"id\":4,\"deleted\":true}\n"), "{}", full.stdout);
    assert!(sync.ids(&["products", "--full"]).is_empty());
}

#[tokio::test]
async fn a_run_that_fails_midway_is_finished_by_the_next() {
    let sync = Sync::of_products(1100).await;
    sync.sandbox.inject(Fault::Pass).inject(Fault::Pass).inject(Fault::StatusBefore(400));
    let failed = sync.run(&["products"]);
    assert_eq!((failed.succeeded, failed.column("id").len()), (false, 1000));
    assert_eq!(sync.ids(&["products"]), Vec::from_iter(1001..=1100));
}

#[tokio::test]
async fn an_odd_record_is_named_and_comes_with_the_next_full_run() {
    let sync = Sync::of_products(3).await;
    // The first request asks only for the store's time.
    script_page_with_odd_row(&sync.sandbox, "ProductList_Load_Query", Kind::Product, 2);
    script_page_with_odd_row(&sync.sandbox, "ProductList_Load_Query", Kind::Product, 2);
    let run = sync.run(&["products"]);
    assert_eq!(run.column("id"), [1, 3]);
    assert!(!run.succeeded && run.stderr.contains("id 2 at `dt_updated`"), "{}", run.stderr);
    assert!(sync.ids(&["products", "--full"]).contains(&2));
}

#[tokio::test]
async fn a_damaged_or_foreign_state_file_is_an_error_and_is_left_alone() {
    let sync = Sync::of_products(2).await;
    sync.ids(&["products"]);
    let foreign = sync.run(&["customers"]);
    assert!(!foreign.succeeded && foreign.stderr.contains("another query"), "{}", foreign.stderr);

    let good = fs::read_to_string(sync.state()).unwrap();
    let first_line = good.lines().next().unwrap();
    let cut_in_the_last_line = &good[..good.len() - 2];
    for damaged in ["", "{}", &good[..40], first_line, cut_in_the_last_line, &good.replacen("rows=1", "rows=2", 1)] {
        fs::write(sync.state(), damaged).unwrap();
        let run = sync.run(&["products"]);
        assert!(!run.succeeded && run.stdout.is_empty(), "{damaged}");
        assert!(run.stderr.contains(sync.state().to_str().unwrap()), "{}", run.stderr);
        assert_eq!(fs::read_to_string(sync.state()).unwrap(), damaged);
    }
    fs::write(sync.state(), format!("\u{FEFF}{}", good.replace('\n', "\r\n"))).unwrap();
    assert!(sync.ids(&["products"]).is_empty());
}

#[tokio::test]
async fn an_older_state_file_brings_what_changed_since_then() {
    let sync = Sync::of_products(3).await;
    sync.ids(&["products"]);
    let older = fs::read(sync.state()).unwrap();
    sync.sandbox.store().update(Kind::Product, 2, json!({"name": "Changed"})).unwrap();
    assert_eq!(sync.ids(&["products"]), [2]);

    fs::write(sync.state(), older).unwrap();
    let run = sync.run(&["products"]);
    assert_eq!(run.column("id"), [2]);
    assert!(run.succeeded, "{}", run.stderr);
}

#[tokio::test]
async fn since_takes_a_date_or_a_time_and_leaves_out_what_is_older() {
    // 1,800,000,000 is 08:00 UTC on 15 January 2027.
    for (since, expected) in [("2027-01-15", &[2, 3][..]), ("2027-01-15T09:30:00+01:00", &[3]), ("1800000001", &[3])] {
        let sync = Sync::of_products(3).await;
        sync.sandbox.store().set_time(1_800_000_000);
        for id in [2, 3] {
            sync.sandbox.store().update(Kind::Product, id, json!({"name": "Changed"})).unwrap();
            sync.sandbox.store().advance_time(Duration::from_secs(3600));
        }
        sync.sandbox.store().update(Kind::Product, 1, json!({"dt_updated": 1_700_000_000})).unwrap();
        assert_eq!(sync.ids(&["products", "--since", since]), expected);
        assert!(sync.ids(&["products", "--full"]).is_empty());
    }
    let run = Sync::of_products(1).await.run(&["products", "--since", "2027-01-15T09:30:00"]);
    assert!(!run.succeeded && run.stderr.contains("--since needs"), "{}", run.stderr);
}

#[tokio::test]
async fn deletions_have_a_limit_only_if_one_is_given() {
    let sync = Sync::of_products(3).await;
    sync.ids(&["products"]);
    for id in 1..=3 {
        sync.sandbox.store().remove(Kind::Product, id);
    }
    let run = sync.run(&["products", "--full", "--max-deletions", "2"]);
    assert!(!run.succeeded && run.stdout.is_empty() && run.stderr.contains("3 of"), "{}", run.stderr);
    assert_eq!(sync.run(&["products", "--full"]).column("deleted"), [true; 3]);
}

#[tokio::test]
async fn a_store_that_has_moved_is_adopted() {
    let mut sync = Sync::of_products(3).await;
    sync.ids(&["products"]);
    sync.sandbox = Sync::of_products(2).await.sandbox;
    assert!(sync.run(&["products"]).stderr.contains("another store"));
    let run = sync.run(&["products", "--adopt"]);
    assert_eq!(run.column("id"), [1, 2, 3]);
    assert_eq!(run.column("deleted"), [Value::Null, Value::Null, json!(true)]);
}

#[cfg(unix)]
#[tokio::test]
async fn a_run_that_follows_keeps_others_off_its_file_and_ends_well_on_sigterm() {
    let sync = Sync::of_products(1).await;
    for (signal, name) in [("-KILL", "First"), ("-TERM", "Second")] {
        sync.sandbox.store().update(Kind::Product, 1, json!({"name": "Before"})).unwrap();
        let mut follow = command("sync", &["products", "--follow", "0.05", "--state"], Some(&sync.sandbox));
        let mut child = follow.arg(sync.state()).stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        assert!(lines.next().unwrap().unwrap().contains("Before"));
        sync.sandbox.store().update(Kind::Product, 1, json!({"name": name})).unwrap();
        assert!(lines.next().unwrap().unwrap().contains(name));

        let second = sync.run(&["products"]);
        assert!(!second.succeeded && second.stderr.contains("another run"), "{}", second.stderr);
        Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap();
        assert_eq!(child.wait().unwrap().success(), signal == "-TERM");
    }
    assert!(sync.ids(&["products"]).is_empty());
}
