//! The `sync` example goes on from its state files. `cargo test` builds it, unless it is told to build only this test.

use std::fs;
use std::process::Command;

use serde_json::Value;
use temp_dir::TempDir;

use crate::store::{CATEGORIES, CUSTOMERS, ORDERS, PRODUCTS, Store};
use crate::{frozen_path, variables};

const NONE: [i64; 0] = [];

/// A copy of one frozen state, which is two files.
struct State(TempDir);

impl State {
    fn of(name: &str) -> Self {
        let copy = TempDir::new().unwrap();
        for file in fs::read_dir(frozen_path("stored/sync").join(name)).unwrap().map(Result::unwrap) {
            fs::copy(file.path(), copy.path().join(file.file_name())).unwrap();
        }
        Self(copy)
    }

    /// The ids that a run prints. A deleted record's is negated.
    #[track_caller]
    fn run(&self, store: &Store, arguments: &[&str]) -> Vec<i64> {
        let profile_dir = std::env::current_exe().unwrap().ancestors().nth(2).unwrap().to_owned();
        let mut command = Command::new(profile_dir.join("examples/sync"));
        command.args(arguments).arg("--state").arg(self.0.path().join("state"));
        let output = command.env_clear().envs(variables(&store.mock)).output();
        let output = output.expect("run `cargo build --examples` first");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let id = |line| {
            let record: Value = serde_json::from_str(line).unwrap();
            record["id"].as_i64().unwrap() * if record["deleted"] == true { -1 } else { 1 }
        };
        str::from_utf8(&output.stdout).unwrap().lines().map(id).collect()
    }
}

#[test]
fn each_table_prints_only_what_has_changed_since_its_state() {
    let tables = [
        ("products", PRODUCTS, 1, "\"cotton\""),
        ("categories", CATEGORIES, 1, "\"Sale\""),
        ("customers", CUSTOMERS, 1, "\"E-1\""),
        ("orders", ORDERS, 1002, "\"M\""),
    ];
    for (table, list, id, value) in tables {
        let store = Store::start();
        assert_eq!(State::of(table).run(&store, &[table, "--full"]), NONE, "{table}");

        store.edit(list, id, value, "\"changed\"");
        store.stamp(list, id, "dt_updated");
        let state = State::of(table);
        assert_eq!(state.run(&store, &[table]), [id], "{table}");
        assert_eq!(state.run(&store, &[table, "--full"]), NONE, "{table}");
    }
}

#[test]
fn a_full_run_finds_what_has_no_stamp() {
    let store = Store::start();
    store.edit(PRODUCTS, 1, "\"product_inventory\":25", "\"product_inventory\":24");
    store.remove(PRODUCTS, 3);
    assert_eq!(State::of("products").run(&store, &["products", "--full"]), [1, -3]);
}

/// That run had gathered the later products, and could not print them.
#[test]
fn a_run_that_failed_is_finished() {
    let (store, state) = (Store::with_later_products(), State::of("products_unprinted"));
    assert_eq!(state.run(&store, &["products"]), [2, 4, 6, 7]);
    assert_eq!(state.run(&store, &["products", "--full"]), NONE);
}

#[test]
fn without_its_digests_a_run_warns_and_goes_on_from_the_checkpoint() {
    let state = State::of("products");
    for file in fs::read_dir(state.0.path()).unwrap().map(Result::unwrap).filter(|file| file.file_name() != "state") {
        fs::remove_file(file.path()).unwrap();
    }
    let store = Store::start();
    store.stamp(PRODUCTS, 1, "dt_updated");
    assert!(state.run(&store, &["products"]).contains(&1));
}
