#![cfg(feature = "cli")]

use std::collections::HashMap;
use std::process::Stdio;

use serde_json::json;
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::process::{Child, Command};

use crate::client::*;

fn sandbox(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_miva-sandbox"));
    command.args(args).kill_on_drop(true);
    command
}

async fn start(command: &mut Command) -> (Child, HashMap<&'static str, String>) {
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut settings = HashMap::new();
    for name in ["MIVA_URL", "MIVA_STORE_CODE", "MIVA_API_TOKEN", "MIVA_SIGNING_KEY"] {
        let line = lines.next_line().await.unwrap().unwrap();
        settings.insert(name, line.strip_prefix(&format!("{name}=")).unwrap().to_owned());
    }
    (child, settings)
}

#[tokio::test]
async fn prints_its_settings_then_serves() {
    let seed = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&seed, r#"{"products": [{"code": "MINE"}]}"#).unwrap();
    let mut command = sandbox(&["--port", "0", "--empty", "--products", "2", "--pause-after", "1", "--seed"]);
    let (_child, settings) = start(command.arg(seed.path())).await;
    let store_code = &settings["MIVA_STORE_CODE"];
    let body = stamped(json!({"Store_Code": store_code, "Function": "ProductList_Load_Query", "Operations": [{}, {}]}));
    let authorization = sign(&settings["MIVA_API_TOKEN"], &settings["MIVA_SIGNING_KEY"], &body);
    let response = post(&settings["MIVA_URL"], &authorization, &body).send().await.unwrap();
    assert_eq!(response.status(), 206);
    assert_eq!(column(&body_of(response).await[0]["data"], "code"), json!(["MINE", "GEN-000002", "GEN-000003"]));
}

#[tokio::test]
async fn options_make_it_a_new_store_that_refuses_what_it_would_not_keep() {
    let insert = operation("Product_Insert", json!({"Product_Code": "A", "Product_Name": "A", "Product_Inventory": 3}));
    let stock = operation(
        "ProductList_Load_Query",
        json!({"Filter": [filter("ondemandcolumns", json!(["product_inventory"]))]}),
    );
    let stateless = operation("AvailabilityGroup_Insert", json!({"AvailabilityGroup_Name": "A"}));
    let body = stamped(json!({"Operations": [insert, stock, stateless]}));
    for (args, stock, refusal) in [
        (&["--empty"][..], 0, None),
        (&["--empty", "--track-inventory", "--refuse-stateless-writes"], 3, Some("no_state")),
    ] {
        let (_child, settings) = start(&mut sandbox(args)).await;
        let authorization = sign(&settings["MIVA_API_TOKEN"], &settings["MIVA_SIGNING_KEY"], &body);
        let replies = reply(post(&settings["MIVA_URL"], &authorization, &body)).await;
        assert_eq!(column(&replies[1]["data"], "product_inventory"), json!([stock]));
        assert_eq!(replies[2]["error_code"].as_str(), refusal);
    }
}

#[tokio::test]
async fn says_why_it_cannot_start() {
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port().to_string();
    for (args, message) in
        [(["--port", &port], "cannot serve on 127.0.0.1"), (["--seed", "absent.json"], "absent.json")]
    {
        let output = sandbox(&args).output().await.unwrap();
        assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0));
        assert!(String::from_utf8_lossy(&output.stderr).contains(message));
    }
}

#[tokio::test]
async fn options_set_up_the_token() {
    let untimed = json!({"Store_Code": "sandbox", "Function": "ProductList_Load_Query"});
    let aged =
        |seconds| stamped(json!({"Function": "ProductList_Load_Query", "Miva_Request_Timestamp": now() - seconds}));
    for (args, body, is_signed, refusal) in [
        (&["--no-require-signature", "--no-require-timestamp"][..], untimed.to_string(), false, None),
        (&["--no-require-timestamp"], untimed.to_string(), true, None),
        (&["--no-require-signature"], untimed.to_string(), true, Some("Missing required timestamp")),
        (&[], aged(600), true, Some("Timestamp outside configured window")),
        (&["--timestamp-window", "3600"], aged(600), true, None),
        (&["--token-disabled"], aged(0), true, Some("Token is disabled")),
        (&["--grant", "Product_Insert"], aged(0), true, Some("Access denied")),
        (&["--grant", "Product_Insert,ProductList_Load_Query", "--grant", "Order_Create"], aged(0), true, None),
    ] {
        let (_child, settings) = start(&mut sandbox(args)).await;
        let token = &settings["MIVA_API_TOKEN"];
        let authorization =
            if is_signed { sign(token, &settings["MIVA_SIGNING_KEY"], &body) } else { format!("MIVA {token}") };
        let reply = reply(post(&settings["MIVA_URL"], &authorization, &body)).await;
        assert_eq!((reply["success"] == 1, reply["error_message"].as_str()), (refusal.is_none(), refusal), "{args:?}");
    }
}

#[test]
fn a_wrong_command_line_names_its_fault_and_help_lists_every_option() {
    let run =
        |words: &[&str]| std::process::Command::new(env!("CARGO_BIN_EXE_miva-sandbox")).args(words).output().unwrap();
    for (words, fault) in [
        (&["--port=70000"][..], "'70000' for --port"),
        (&["--pause-after", "0"], "--pause-after"),
        (&["--prodcuts", "1"], "--prodcuts"),
        (&["--seed"], "--seed"),
        (&["--ssh-user", "ann"], "--ssh-public-key"),
    ] {
        let output = run(words);
        assert_eq!(output.status.code(), Some(2), "{words:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(fault), "{words:?}");
    }

    let help = String::from_utf8(run(&["--help"]).stdout).unwrap();
    let options = include_str!("../../src/bin/miva-sandbox/options.rs").split("Long(\"").skip(1);
    for option in options.map(|rest| rest.split('"').next().unwrap()) {
        assert!(help.contains(&format!("--{option} ")), "{option}");
    }
}
