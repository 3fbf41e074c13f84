//! The storefront functions, with and without a token.

use std::process::Command;

use miva_sandbox::{Reply, Sandbox};
use serde_json::Value;

use crate::support::{Run, Scratch, xtask};

const PRODUCTS: &str = "Runtime_ProductList_Load_Query";

fn without_token(name: &str, sandbox: &Sandbox) -> Command {
    let mut command = crate::command(name, sandbox);
    command.env_remove("MIVA_API_TOKEN").env_remove("MIVA_SIGNING_KEY");
    command
}

#[tokio::test]
async fn call_needs_a_token_only_for_other_functions() {
    let sandbox = Sandbox::builder().strict(true).start().await.unwrap();
    // The sandbox refuses a storefront function that comes with a token, as a store does.
    for mut command in [without_token("call", &sandbox), crate::command("call", &sandbox)] {
        let run = Run::of(command.args([PRODUCTS, "--all", "--count", "3", "--sort", "price_desc"]));
        let code = |line| serde_json::from_str::<Value>(line).unwrap()["code"].take();
        assert_eq!(Vec::from_iter(run.exits(0).stdout.lines().map(code)), ["HOODIE-01", "GIFT-25", "TEE-01", "MUG-01"]);
    }
    Run::of(without_token("call", &sandbox).args([PRODUCTS, "--all"]).env("MIVA_SESSION_ID", "5e551011d")).exits(0);
    let last = sandbox.calls().pop().unwrap();
    assert_eq!([last.param("Session_ID").unwrap(), last.param("Count").unwrap()], ["5e551011d", "1000"]);

    let calls = sandbox.calls().len();
    Run::of(without_token("call", &sandbox).arg("ProductList_Load_Query")).exits(1).complains("MIVA_API_TOKEN");
    Run::of(without_token("call", &sandbox).args([PRODUCTS, "--sort", "-price_asc"])).exits(1).complains("reversed");
    Run::of(without_token("call", &sandbox).args([PRODUCTS, "--dry-run"]).env("MIVA_SESSION_ID", "5e551011d"))
        .exits(0)
        .prints("Session_Type")
        .never_says("5e551011d");
    assert_eq!(sandbox.calls().len(), calls);
}

#[tokio::test]
async fn verify_checks_the_storefront_without_a_token() {
    let sandbox = Sandbox::start().await;
    // No product has related ones, and no row gives a choice of options or an image size.
    let verify = || Run::of(without_token("verify", &sandbox).args(["--area", "storefront"]));
    verify().exits(0).prints("No drift: 6 checked, 3 not checked").never_says("TEE-01");
    let calls = sandbox.calls();
    let attributes = calls.iter().find(|call| call.function() == "Runtime_AttributeAndOptionList_Load_Product");
    assert_eq!(attributes.unwrap().param("Product_Code").as_deref(), Some("TEE-01"));
    assert!(calls.iter().all(|call| call.succeeded() && call.function().contains("Runtime_")));

    sandbox.script("Runtime_AttributeAndOptionList_Load_Product", Reply::data(r#"[{"id":1,"hint":"x"}]"#));
    verify().exits(1).prints("[models.StorefrontAttribute.fields]\nhint = \"string\"");
    Run::of(&mut without_token("verify", &sandbox)).exits(1).complains("MIVA_API_TOKEN");
}

#[tokio::test]
async fn a_users_storefront_function_gets_its_product_from_the_storefront() {
    let (sandbox, scratch) = (Sandbox::start().await, Scratch::new());
    let spec = r#"
        [functions."Module:acme:Runtime_Fit"]
        doc = "Says whether it fits."
        effect = "read"
        storefront = true
        params = { Product_Code = { type = "string", required = true } }
    "#;
    scratch.area("fit.toml", spec);
    sandbox.script("Module:acme:Runtime_Fit", Reply::success());
    Run::of(without_token("verify", &sandbox).arg("--spec").arg(scratch.root())).exits(0).prints("1 checked");
    assert_eq!(sandbox.calls().pop().unwrap().param("Product_Code").as_deref(), Some("TEE-01"));
}

#[test]
fn the_list_and_the_page_say_that_no_token_is_needed() {
    Run::of(xtask().args(["list", "storefront"])).exits(0).prints(PRODUCTS).prints("Needs no token.");
    (Run::of(xtask().args(["help", PRODUCTS])).exits(0))
        .prints("Grant:\n  None.")
        .prints("not beside search")
        .prints("price_desc");
}
