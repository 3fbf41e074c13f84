//! Runs the examples as users do. `cargo test` builds them, unless it is told to build only this test.

mod push_catalog;
mod sync;

use std::io::Write;
use std::process::{Command, Stdio};

use miva_sandbox::{Dequeue, Fault, Kind, Reply, Sandbox};
use serde_json::{Value, json};

struct Run {
    succeeded: bool,
    stdout: String,
    stderr: String,
}

impl Run {
    /// One key of each line of JSON.
    fn column(&self, key: &str) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()[key].clone()).collect()
    }
}

fn command(example: &str, arguments: &[&str], store: Option<&Sandbox>) -> Command {
    let profile_dir = std::env::current_exe().unwrap().ancestors().nth(2).unwrap().to_owned();
    let mut command = Command::new(profile_dir.join("examples").join(example));
    command.args(arguments).env_clear().envs(store.into_iter().flat_map(Sandbox::variables));
    command
}

fn run(example: &str, arguments: &[&str], store: Option<&Sandbox>, input: &[u8]) -> Run {
    let mut command = command(example, arguments, store);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().expect("run `cargo build --examples` first");
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { succeeded: output.status.success(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// The next call of `function` gets every record of this kind, of which the one with id `odd` cannot be decoded.
fn script_page_with_odd_row(sandbox: &Sandbox, function: &str, kind: Kind, odd: i64) {
    let mut rows = Vec::new();
    for id in sandbox.store().ids(kind) {
        let mut row: Value = serde_json::from_str(&sandbox.store().get(kind, id).unwrap()).unwrap();
        if id == odd {
            row["dt_updated"] = json!("soon");
        }
        rows.push(row);
    }
    sandbox.script(function, Reply::data(json!({"total_count": rows.len(), "start_offset": 0, "data": rows})));
}

#[tokio::test]
async fn the_quick_start_needs_no_store_and_only_reads_a_given_one() {
    let tour = run("quickstart", &[], None, b"");
    assert!(tour.succeeded && tour.stdout.contains("Product_Code (Rejected)"), "{}{}", tour.stdout, tour.stderr);

    let sandbox = Sandbox::start().await;
    assert!(run("quickstart", &[], Some(&sandbox), b"").succeeded);
    assert_eq!(Vec::from_iter(sandbox.calls().iter().map(|call| call.function())), ["ProductList_Load_Query"]);
}

#[tokio::test]
async fn export_writes_every_record_with_exact_prices() {
    let builder = Sandbox::builder().seed(r#"{"products": [{"code": "MAX", "price": 99999999.99999998}]}"#);
    let sandbox = builder.strict(true).generate(Kind::Product, 1200).generate(Kind::Order, 300).start().await.unwrap();
    for (table, kind) in [("products", Kind::Product), ("orders", Kind::Order), ("customers", Kind::Customer)] {
        let export = run("export", &[table], Some(&sandbox), b"");
        assert!(export.succeeded && export.stderr.is_empty(), "{}", export.stderr);
        assert_eq!(export.column("id"), sandbox.store().ids(kind));
        assert!(kind != Kind::Product || export.stdout.contains(r#""price":99999999.99999998,"#));
    }
    let unset = run("export", &["products"], None, b"");
    assert!(!unset.succeeded && unset.stderr.contains("MIVA_URL"), "{}", unset.stderr);
}

#[tokio::test]
async fn adjust_inventory_reports_every_line_in_order() {
    let sandbox = Sandbox::start().await;
    let input = b"\xEF\xBB\xBFTEE-01 -2\r\n\r\nNOPE 1\nTEE-01 1.5\nCaf\xE9 1\nTEE-01\t+10";
    let report = run("adjust_inventory", &[], Some(&sandbox), input);
    assert_eq!(report.column("outcome"), ["applied", "rejected", "not_sent", "not_sent", "applied"]);
    assert_eq!((report.succeeded, sandbox.store().inventory("TEE-01")), (false, Some(25 - 2 + 10)));

    sandbox.inject(Fault::Pass).inject(Fault::CutAfter);
    let report = run("adjust_inventory", &[], Some(&sandbox), &b"TEE-01 1\n".repeat(250));
    assert_eq!(report.column("outcome"), [vec!["applied"; 100], vec!["unknown"; 100], vec!["not_sent"; 50]].concat());
    assert_eq!(sandbox.store().inventory("TEE-01"), Some(33 + 200));

    assert_eq!(run("adjust_inventory", &[], None, b"TEE-01 1\n").column("outcome"), ["not_sent"]);
}

#[tokio::test]
async fn adjust_inventory_reads_utf16_and_refuses_only_its_damaged_lines() {
    let sandbox = Sandbox::start().await;
    let units = |text: &str| text.encode_utf16().collect::<Vec<_>>();
    let half_a_pair = vec![0xD800];
    for mark in ["\u{FEFF}", ""] {
        let units =
            [units(mark), units("TEE-01 1\r\nTEE-01"), half_a_pair.clone(), units(" 5\r\nTEE-01 2\r\n")].concat();
        for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            let input: Vec<u8> = units.iter().copied().flat_map(to_bytes).collect();
            let report = run("adjust_inventory", &[], Some(&sandbox), &input);
            assert_eq!(report.column("outcome"), ["applied", "not_sent", "applied"]);
        }
    }
    assert_eq!(sandbox.store().inventory("TEE-01"), Some(25 + 4 * 3));
}

#[tokio::test]
async fn drain_queue_writes_each_order_once_or_says_where_to_look() {
    let queue_of_120 = async |dequeue| {
        let sandbox = Sandbox::builder().empty().generate(Kind::Order, 120).start().await.unwrap();
        sandbox.store().define_queue("new_orders", dequeue);
        sandbox
    };
    for dequeue in [Dequeue::OnAcknowledgement, Dequeue::OnRetrieval] {
        let sandbox = queue_of_120(dequeue).await;
        let drained = run("drain_queue", &[], Some(&sandbox), b"");
        assert!(drained.succeeded, "{}", drained.stderr);
        assert_eq!(drained.column("id"), sandbox.store().ids(Kind::Order));
        assert_eq!(sandbox.store().queue("new_orders"), Some(Vec::new()));
    }
    let sandbox = queue_of_120(Dequeue::OnRetrieval).await;
    sandbox.inject(Fault::Pass).inject(Fault::Pass).inject(Fault::CutAfter);
    let cut = run("drain_queue", &[], Some(&sandbox), b"");
    let advice = format!("an id above {}", sandbox.store().ids(Kind::Order)[49]);
    assert!(!cut.succeeded && cut.stderr.contains(&advice), "{}", cut.stderr);
}

#[tokio::test]
async fn export_and_drain_queue_name_an_odd_order_and_handle_the_others() {
    let sandbox = Sandbox::builder().empty().generate(Kind::Order, 3).start().await.unwrap();
    script_page_with_odd_row(&sandbox, "OrderList_Load_Query", Kind::Order, 2);
    script_page_with_odd_row(&sandbox, "Module:orderworkflow:QueueOrderList_Load_Query", Kind::Order, 2);
    for (example, argument) in [("export", "orders"), ("drain_queue", "new_orders")] {
        let run = run(example, &[argument], Some(&sandbox), b"");
        assert_eq!(run.column("id"), [1, 3]);
        assert!(!run.succeeded && run.stderr.contains("id 2 at `dt_updated`"), "{}", run.stderr);
    }
    assert_eq!(sandbox.store().queue("new_orders"), Some(vec![2]));
}

#[cfg(unix)]
#[tokio::test]
async fn a_record_never_goes_on_the_half_line_that_a_full_disk_left() {
    let folder = temp_dir::TempDir::new().unwrap();
    let (output, state) = (folder.child("output"), folder.child("state"));
    for (example, arguments) in [("drain_queue", &[][..]), ("sync", &["orders", "--state", state.to_str().unwrap()])] {
        let sandbox = Sandbox::start().await;
        std::fs::write(&output, r#"{"id":10"#).unwrap();
        for _ in 0..2 {
            let file = std::fs::File::options().append(true).open(&output).unwrap();
            assert!(command(example, arguments, Some(&sandbox)).stdout(file).output().unwrap().status.success());
        }
        let text = std::fs::read_to_string(&output).unwrap();
        let whole = text.strip_prefix("{\"id\":10\n").unwrap();
        assert!(whole.lines().count() >= 3 && whole.lines().all(|line| serde_json::from_str::<Value>(line).is_ok()));
    }
}

#[tokio::test]
async fn the_webhook_answers_while_nobody_reads_its_output() {
    use std::io::{BufRead, BufReader};

    let sandbox = Sandbox::start().await;
    let mut command = command("webhook", &["127.0.0.1:0"], Some(&sandbox));
    command.env("WEBHOOK_USER", "miva").env("WEBHOOK_PASSWORD", "secret\r");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut errors = BufReader::new(child.stderr.take().unwrap()).lines();
    let url = errors.next().unwrap().unwrap().replace("listening on ", "") + "?Order_ID=1002";
    let http = reqwest::Client::builder().no_proxy().timeout(std::time::Duration::from_secs(20)).build().unwrap();
    // Several times as much output as a pipe holds.
    let mut statuses = Vec::new();
    for _ in 0..150 {
        let answer = http.get(&url).basic_auth("miva", Some("secret")).send().await;
        statuses.push(answer.map(|answer| answer.status().as_u16()).ok());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(statuses, [Some(204); 150]);
}
