//! `verify` against the sandbox.

use std::collections::BTreeSet;
use std::process::Command;

use miva_codegen::__internal::model::{Effect, Paging, Returns};
use miva_sandbox::{Call, Fault, Reply, Sandbox};

use crate::support::{Run, Scratch, xtask};

fn verify(sandbox: &Sandbox) -> Command {
    crate::command("verify", sandbox)
}

fn call_to(sandbox: &Sandbox, function: &str) -> Call {
    sandbox.calls().into_iter().find(|call| call.function() == function).unwrap_or_else(|| panic!("no {function}"))
}

#[tokio::test]
async fn only_reads_run_and_each_for_a_few_rows() {
    let sandbox = Sandbox::builder().strict(true).start().await.unwrap();
    let run = Run::of(&mut verify(&sandbox));
    run.exits(0).prints("No drift").never_says("answered with an error").never_says("TEE-01");

    let spec = miva_codegen::__internal::load(&miva_codegen::__internal::builtin_files()).unwrap();
    let calls = sandbox.calls();
    let called: BTreeSet<_> = calls.iter().map(Call::function).collect();
    assert!(calls.chunk_by(|one, next| one.request() == next.request()).all(|request| request.len() <= 20));
    assert!(called.len() > 80, "{}", run.stdout);
    assert!(!called.contains("Module:orderworkflow:QueueOrderList_Load_Query"));
    for function in spec.functions.values() {
        let name = function.path.key.as_str();
        match (function.effect == Effect::Read, called.contains(name)) {
            (false, called) => assert!(!called, "{name} writes"),
            (true, false) => drop(run.prints("Skipped, because").prints(&format!("  {name}\n"))),
            (true, true) if matches!(function.returns, Returns::Page(_, Paging::Id | Paging::Offset)) => {
                for call in calls.iter().filter(|call| call.function() == name) {
                    assert!(matches!(call.param("Count").as_deref(), Some("2" | "3")), "{name}");
                }
            }
            (true, true) => {}
        }
    }

    assert_eq!(call_to(&sandbox, "OptionList_Load_Attribute").param("Attribute_ID").as_deref(), Some("1"));
    assert_eq!(call_to(&sandbox, "SubscriptionShippingMethodList_Load_Query").param("Quantity").as_deref(), Some("1"));
    let columns = call_to(&sandbox, "OrderList_Load_Query").param("Filter").unwrap();
    assert!(columns.contains("\"payments\"") && columns.contains("\"CustomField_Values:*\""), "{columns}");
    assert!(calls.iter().all(|call| !call.params().contains("payment_data")));
    assert_eq!(call_to(&sandbox, "OrderCouponList_Load_Query").param("Order_ID").as_deref(), Some("1001"));
}

#[tokio::test]
async fn reports_drift_and_what_it_could_not_call() {
    let granted = ["ImageTypeList_Load_Query", "CouponList_Load_Query", "NoteList_Load_Query"];
    let sandbox = Sandbox::builder().grant(granted).start().await.unwrap();
    let row = r#"{"id":1,"code":"SECRET","descrip":"SECRET","rank":4}"#;
    sandbox.script(granted[0], Reply::data(format!(r#"{{"total_count":1,"start_offset":0,"data":[{row}]}}"#)));
    sandbox.script(granted[1], Reply::error("invalid_function", "Invalid function"));
    sandbox.script(granted[2], Reply::error("MER-NTS-00001", "No note on SECRET"));
    (Run::of(&mut verify(&sandbox)).exits(1))
        .prints("under [models.ImageType.fields]\nrank = \"int\"\n")
        .prints("The token may not call these")
        .prints("  ProductList_Load_Query\n")
        .prints("or their module:\n  CouponList_Load_Query\n")
        .prints("(MER-NTS-00001):\n  NoteList_Load_Query\n")
        .prints("Skipped, because no row that was read gives Coupon_ID:\n  CouponBusinessAccountList_Load_Query\n")
        .never_says("SECRET");
}

#[tokio::test]
async fn a_users_functions_get_their_ids_from_built_in_lists() {
    let (sandbox, scratch) = (Sandbox::start().await, Scratch::new());
    let function = |name: &str, effect: &str, param: &str| {
        format!(
            "[functions.\"Module:acme:{name}\"]\ndoc = \"A call.\"\neffect = \"{effect}\"\nparams = {{ {param} }}\n"
        )
    };
    let spec = [
        function("Wrap_Load", "read", "Order_ID = { type = \"int\", required = true }"),
        function("Wrap_Find", "read", "Text = { type = \"string\", required = true }"),
        function("Wrap_Clear", "write", ""),
    ];
    scratch.area("wrap.toml", &spec.concat());
    sandbox.script("Module:acme:Wrap_Load", Reply::success());
    (Run::of(verify(&sandbox).arg("--spec").arg(scratch.root())).exits(0))
        .prints("gives Text:\n  Module:acme:Wrap_Find\n")
        .prints("No drift: 1 checked, 1 not checked.");
    let calls = sandbox.calls();
    assert_eq!(
        Vec::from_iter(calls.iter().map(Call::function)),
        ["OrderList_Load_Query", "Module:acme:Wrap_Load", "MivaMerchantVersion"]
    );
    assert_eq!(calls[1].param("Order_ID").as_deref(), Some("1001"));
}

#[tokio::test]
async fn never_passes_a_store_that_it_could_not_check() {
    Run::of(xtask().arg("verify")).exits(1).complains("MIVA_URL");

    let sandbox = Sandbox::start().await;
    Run::of(verify(&sandbox).env("MIVA_SIGNING_KEY", "AAAA")).exits(1).complains("signing key");
    assert_eq!(sandbox.calls().len(), 1, "a wrong key fails every call alike");

    Run::of(verify(&sandbox).env("MIVA_API_TOKEN", "wrong")).exits(1).complains("no function could be checked");

    sandbox.inject(Fault::Pass).inject(Fault::StatusBefore(403));
    Run::of(verify(&sandbox).args(["--area", "image"]))
        .exits(1)
        .prints("the call failed (HTTP 403")
        .complains("incomplete");
}
