//! `call --each`

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::Duration;

use miva_sandbox::{Fault, Kind, Sandbox};
use serde_json::{Value, json};

use crate::command;
use crate::support::{Run, Scratch};

async fn shop() -> Sandbox {
    let seed = r#"{"products": [{"code": "A", "price": 5, "cost": 2}, {"code": "B", "price": 6, "cost": 3}]}"#;
    Sandbox::builder().empty().seed(seed).start().await.unwrap()
}

fn updating(sandbox: &Sandbox, scratch: &Scratch, file: impl AsRef<[u8]>) -> Command {
    let mut command = command("call", sandbox);
    command.args(["Product_Update", "--write", "--each"]).arg(scratch.write("rows", file));
    command
}

fn lines(output: &str) -> Vec<Value> {
    output.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn outcomes(run: &Run) -> Vec<String> {
    lines(&run.stdout).iter().map(|row| format!("{} {}", row["line"], row["outcome"].as_str().unwrap())).collect()
}

fn dry_run(file: impl AsRef<[u8]>, flags: &[&str]) -> Run {
    let scratch = Scratch::new();
    scratch.write("rows", file);
    scratch.run(&[&["call", "Product_Update", "--each", "rows", "--dry-run"], flags].concat())
}

fn requests(run: &Run) -> Vec<Value> {
    lines(&run.exits(0).stdout).iter().map(|row| row["request"].clone()).collect()
}

/// Enough for several requests.
fn many_rows() -> String {
    format!("Product_Code,Product_Price\n{}", "A,7\n".repeat(450))
}

#[tokio::test]
async fn each_row_is_one_call_with_its_own_outcome() {
    let (sandbox, scratch) = (shop().await, Scratch::new());
    let file = "product_code,PRODUCT_PRICE,Product_Cost\nA,99999999.99999998,\n\nNONE,1,1\nB,,4\n";
    let run = Run::of(&mut updating(&sandbox, &scratch, file));
    assert_eq!(outcomes(run.exits(1)), ["2 applied", "4 rejected", "5 applied"]);
    assert!(sandbox.calls().iter().all(|call| call.request() == sandbox.calls()[0].request()));
    let product =
        |code| sandbox.store().get(Kind::Product, sandbox.store().find(Kind::Product, code).unwrap()).unwrap();
    assert!(product("A").contains("99999999.99999998"));
    assert_eq!(sandbox.calls()[0].param("Product_Cost"), None);

    let file = "{\"Product_Code\":\"A\",\"Product_Price\":1}\r\n\r\n{\"Product_Code\":\"B\"}";
    assert_eq!(outcomes(Run::of(&mut updating(&sandbox, &scratch, file)).exits(0)), ["1 applied", "3 applied"]);
}

#[tokio::test]
async fn a_fault_anywhere_stops_every_row_and_each_is_named() {
    let (sandbox, scratch) = (shop().await, Scratch::new());
    let file = "Product_Code,Product_Price,Product_Active\nA,1,yes\nB,cheap,maybe\nA,0.123456789,\n,1,\nA,12,50,\n";
    let run = Run::of(&mut updating(&sandbox, &scratch, file));
    (run.exits(1))
        .complains("line 3, column 2: `Product_Price` must be a number")
        .complains("line 3, column 3: Product_Update: `Product_Active` must be true or false")
        .complains("line 4, column 2: Product_Update: `Product_Price` has more than 8 digits")
        .complains("line 5: Product_Update needs `Product_ID`")
        .complains("line 6: it has 4 cells");
    assert_eq!(outcomes(&run), Vec::from_iter((2..=6).map(|line| format!("{line} not_sent"))));
    assert!(sandbox.calls().is_empty());
}

#[test]
fn files_as_spreadsheets_save_them_give_the_same_requests() {
    let expected = [
        json!({"Function": "Product_Update", "Edit_Product": "A", "Product_Name": "Café, \"5\"\nl", "Product_Price": "1234.5"}),
        json!({"Function": "Product_Update", "Edit_Product": "007", "CustomField_Values": {"customfields": {"brand": "-X"}}}),
    ];
    let file = |delimiter: &str, price: &str| {
        let rows = "Product_Code|Product_Name|Product_Price|CustomField_Values:customfields:brand\n\
                    A|\"Café, \"\"5\"\"\nl\"|PRICE|\n007| ||'-X\n";
        rows.replace('|', delimiter).replace("PRICE", price)
    };
    let clean = file(",", "1234.50");
    let files: [Vec<u8>; 9] = [
        clean.clone().into(),
        file(";", "1234,50").into(),
        file(";", "1.234,50").into(),
        file(",", "\"1,234.50\"").into(),
        format!("\u{FEFF}{}", clean.replace('\n', "\r\n")).into(),
        clean.replace('\n', "\r").into(),
        format!("Price list,,,\n,,,\n{clean}\n,,,\n").into(),
        format!("\u{FEFF}{}", file("\t", "1234.5")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        clean.chars().map(|latin| latin as u8).collect(),
    ];
    for file in files {
        assert_eq!(requests(&dry_run(&file, &[])), expected, "{}", String::from_utf8_lossy(&file));
    }
}

#[test]
fn what_is_in_doubt_is_refused() {
    let doubtful: [(&[u8], &str); 18] = [
        (b"Product_Code;Product_Price\nA;1,234\n", "line 2, column 2: `Product_Price` is ambiguous"),
        (b"Product_Code;Product_Price\nA;1.234\n", "is ambiguous"),
        (b"Product_Code,Product_Price\nA,1.234\nB,\"2,50\"\n", "line 2, column 2: `Product_Price` is ambiguous"),
        (b"Product_Code;Product_Price\nA;1.5\nB;2,5\n", "another decimal mark than line 2"),
        (b"Product_Code;CustomField_Values:sale:price\nA;2,50\n", "may be a number with a decimal comma"),
        (b"Product_Code,CustomField_Values:customfields:new\nA,FALSE\n", "would tick a checkbox"),
        (b"Product_Code,Product_Name\n1.23457E+11,x\n", "a spreadsheet rounded"),
        (b"Product_Code,Product_Name\nA,\"open\nB,x\n", "line 2: the quote that opens column 2 does not close"),
        (b"Product_Code,Product_Name\nA,\"open\nB,\"x\"\n", "line 2: column 2 has text outside its quotes"),
        (b"Product_Code,Product_Name\nA,Caf\xC3\xA9\nB,Caf\xE9\n", "line 3 is not UTF-8, and line 2 may not be"),
        (b"Product_Code,Product_Name\nA,\xCF\xF0\xE8\xE2\xE5\xF2\n", "--encoding"),
        (b"Product_Code,Product_Name\nA,Caf\x8E\n", "--encoding"),
        (b"A,5\nProduct_Code,Product_Price\nB,6\n", "line 1 looks like a row"),
        (
            b"Product_Code,Product_Prise\nA,5\n",
            "line 1, column 2: Product_Update has no parameter `Product_Prise`; did",
        ),
        (b"Product_Code,Product_Price,product_price\nA,5,6\n", "is column 2 too"),
        (b"Product_Code,Product_Price\nA,5\nTotal,5\n", "line 3: it looks like a row of totals"),
        (b"\r\n", "it is empty"),
        (b"Product_Code,Product_\x1B[2J\nA,5\n", "column 2"),
    ];
    for (file, message) in doubtful {
        dry_run(file, &[]).exits(1).complains(message).never_says("\"request\"").never_says("\x1B");
    }
    let sent = |file: &[u8], flags: &[&str], key: &str| requests(&dry_run(file, flags))[0][key].clone();
    assert_eq!(sent(doubtful[0].0, &["--decimal-mark", "comma"], "Product_Price"), "1.234");
    assert_eq!(sent(doubtful[0].0, &["--decimal-mark", "point"], "Product_Price"), "1234");
    assert_eq!(sent(doubtful[10].0, &["--encoding", "windows-1251"], "Product_Name"), "Привет");
}

#[tokio::test]
async fn every_row_gets_a_line_after_a_failure_that_stops_the_batch() {
    let (sandbox, scratch) = (shop().await, Scratch::new());
    sandbox.inject(Fault::Pass).inject(Fault::CutAfter);
    let run = Run::of(&mut updating(&sandbox, &scratch, many_rows()));
    let expected =
        (0..450).map(|row| format!("{} {}", row + 2, ["applied", "unknown", "not_sent"][(row / 100).min(2)]));
    assert_eq!(outcomes(run.exits(1)), Vec::from_iter(expected));
    assert_eq!(sandbox.calls().len(), 200);

    let run = Run::of(updating(&sandbox, &scratch, many_rows()).env_remove("MIVA_URL"));
    assert_eq!(run.exits(1).complains("MIVA_URL").stdout.matches("not_sent").count(), 450);
}

#[tokio::test]
async fn a_file_that_changes_meanwhile_is_sent_as_it_was_checked() {
    let (sandbox, scratch) = (shop().await, Scratch::new());
    sandbox.inject(Fault::Pass).inject(Fault::Delay(Duration::from_millis(200)));
    let padded = many_rows().replace("A,", &format!("A{},", " ".repeat(1000)));
    let mut child = updating(&sandbox, &scratch, &padded).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
    output.next().unwrap().unwrap();
    scratch.write("rows", padded.replace('7', "8"));
    assert_eq!(output.count(), 449);
    assert!(child.wait().unwrap().success());
    assert!(sandbox.calls().iter().all(|call| call.param("Product_Price").as_deref() == Some("7")));
}

#[cfg(unix)]
#[tokio::test]
async fn every_row_gets_a_line_after_ctrl_c() {
    let (sandbox, scratch) = (shop().await, Scratch::new());
    sandbox.inject(Fault::Pass).inject(Fault::DelayAfter(Duration::from_secs(600)));
    let mut command = updating(&sandbox, &scratch, many_rows());
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let id = child.id().to_string();
    let interrupt = || assert!(Command::new("sh").args(["-c", "kill -INT $0", &id]).status().unwrap().success());
    while sandbox.calls().len() < 200 {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(Duration::from_millis(10));
    }
    interrupt();
    let mut errors = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(errors.next().unwrap().unwrap().contains("interrupt again"));
    interrupt();

    let output = child.wait_with_output().unwrap();
    let run =
        Run { code: output.status.code(), stdout: String::from_utf8(output.stdout).unwrap(), stderr: String::new() };
    let expected =
        (0..450).map(|row| format!("{} {}", row + 2, ["applied", "unknown", "not_sent"][(row / 100).min(2)]));
    assert_eq!(outcomes(run.exits(1)), Vec::from_iter(expected));
    assert_eq!(sandbox.calls().len(), 200);
}

#[test]
fn a_custom_field_keeps_its_case_unless_its_header_is_in_capitals() {
    let file = "PRODUCT_CODE,CUSTOMFIELD_VALUES:CUSTOMFIELDS:BRAND,customfield_values:customfields:EAN\nA,Acme,4\n";
    let fields = json!({"customfields": {"brand": "Acme", "EAN": "4"}});
    assert_eq!(requests(&dry_run(file, &[]))[0]["CustomField_Values"], fields);
}
