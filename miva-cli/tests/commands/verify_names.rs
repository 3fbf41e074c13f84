//! `verify` proves search fields, sorts and columns, here those of a spec that describes the sandbox's lists wrongly.

use miva_sandbox::{Kind, Reply, Sandbox};

use crate::command;
use crate::support::{Run, Scratch};

/// The product list, with these keys added to its function.
fn verify_products(sandbox: &Sandbox, query: &str) -> Run {
    let scratch = Scratch::new();
    let list = "[functions.ProductList_Load_Query]\ndoc = 'Lists.'\neffect = 'read'\nreturns = 'page<Product>'";
    scratch.area("mine.toml", &format!("{list}\n{query}"));
    Run::of(command("verify", sandbox).arg("--spec").arg(scratch.root()))
}

async fn store_of_version(major: u32, minor: u32) -> Sandbox {
    let sandbox = Sandbox::start().await;
    let version = format!(r#"{{"version":"SECRET","major":{major},"minor":{minor},"bugfix":0}}"#);
    sandbox.script("MivaMerchantVersion", Reply::data(version));
    sandbox
}

#[tokio::test]
async fn right_names_are_proven_and_wrong_ones_named() {
    let query =
        "search = { id = 'int', price = 'decimal', active = 'bool', dt_updated = 'timestamp', prcie = 'decimal' }
        sort = ['price', 'nmae', 'id']
        columns = ['descrip', 'descirp']";
    (verify_products(&store_of_version(26, 1).await, query).exits(1))
        .prints("Store version: 26.01.00\n")
        .prints("| search fields | 4 | 1 | 0 | 0 |\n| sorts | 1 | 1 | 0 | 1 |\n| columns | 1 | 1 | 0 | 0 |\n")
        .prints("Ignored by this store: search field `prcie` in ProductList_Load_Query\n")
        .prints("Ignored by this store: sort `nmae`")
        .prints("Ignored by this store: column `descirp`")
        .prints("that order without a sort too:\n  ProductList_Load_Query: sort id\n")
        .never_says("TEE-01")
        .never_says("SECRET");
}

#[tokio::test]
async fn a_sort_is_ignored_if_its_values_come_out_of_order() {
    let sandbox = Sandbox::start().await;
    let page = r#"{"total_count":2,"start_offset":0,"data":[{"id":1,"rank":9,"tie":5},{"id":2,"rank":3,"tie":5}]}"#;
    // The first look, and then both directions of a made-up sort and of the two in the spec.
    for _ in 0..7 {
        sandbox.script("Module:acme:CardList", Reply::data(page));
    }
    let scratch = Scratch::new();
    let spec = "functions.'Module:acme:CardList' = { doc = 'd', effect = 'read', returns = 'page<Card>', sort = ['rank', 'tie'] }
        models.Card = { doc = 'd', fields = { id = 'int', rank = 'int', tie = 'int' } }";
    scratch.area("mine.toml", spec);
    (Run::of(command("verify", &sandbox).arg("--spec").arg(scratch.root())).exits(1))
        .prints("Ignored by this store: sort `rank`")
        .prints("one value:\n  Module:acme:CardList: sort tie\n");
}

#[tokio::test]
async fn a_name_that_is_newer_than_the_store_is_no_drift() {
    let query = "search = { rating = { type = 'int', since = '10.12' } }";
    verify_products(&store_of_version(10, 11).await, query).exits(0).prints("newer than it:\n  search field `rating`");
    verify_products(&store_of_version(10, 12).await, query).exits(1).prints("Ignored by this store");

    let silent = Sandbox::builder().grant(["ProductList_Load_Query"]).start().await.unwrap();
    verify_products(&silent, query).exits(0).prints("may be newer").prints("Store version: unknown");
}

#[tokio::test]
async fn without_rows_or_values_it_cannot_tell() {
    let empty = Sandbox::builder().empty().start().await.unwrap();
    verify_products(&empty, "search = { prcie = 'decimal' }")
        .prints("has no rows:\n  ProductList_Load_Query")
        .never_says("Ignored by");

    let query = "columns = [{ key = 'rare', sparse = true }]\nsort = [{ key = 'score', computed = true }]";
    verify_products(&Sandbox::start().await, query).exits(0).prints("column rare").prints("sort score");
}

#[tokio::test]
async fn a_short_page_is_drift() {
    let sandbox = Sandbox::start().await;
    let page = r#"{"total_count":10,"start_offset":0,"data":[{"id":1,"code":"main","descrip":"Main"}]}"#;
    sandbox.script("ImageTypeList_Load_Query", Reply::data(page));
    (Run::of(command("verify", &sandbox).args(["--area", "image"])).exits(1))
        .prints("shorter than their total allows, so that `send` misses rows:\n  ImageTypeList_Load_Query");
    assert!(sandbox.calls().iter().all(|call| call.function() != "OrderList_Load_Query"));
    Run::of(command("verify", &sandbox).args(["--area", "imgae"])).exits(1).complains("did you mean `image`?");
}

#[tokio::test]
async fn an_empty_list_is_tried_under_other_parents() {
    let sandbox = Sandbox::builder().empty().generate(Kind::Product, 12).start().await.unwrap();
    let scratch = Scratch::new();
    let spec = "[functions.'Module:acme:TagList']\ndoc = 'd'\neffect = 'read'\nreturns = 'list<string>'
        params.product = { type = 'ProductRef', required = true }";
    scratch.area("mine.toml", spec);
    for tags in ["[]", "[]", "[]", "[]", "[]", "[]", "[]", "[]", r#"["new"]"#] {
        sandbox.script("Module:acme:TagList", Reply::data(tags));
    }
    Run::of(command("verify", &sandbox).arg("--spec").arg(scratch.root())).exits(0).prints("1 checked, 0 not checked");
    let tried: Vec<i64> = sandbox.calls().iter().filter_map(|call| call.param("Product_ID")?.parse().ok()).collect();
    assert_eq!(tried, sandbox.store().ids(Kind::Product)[..9]);
}

#[tokio::test]
async fn a_page_that_only_columns_shorten_is_a_note() {
    let sandbox = Sandbox::start().await;
    let first = sandbox.store().get(Kind::Product, sandbox.store().ids(Kind::Product)[0]).unwrap();
    let page = format!(r#"{{"total_count":10,"start_offset":0,"data":[{first}]}}"#);
    sandbox.script("ProductList_Load_Query", Reply::data(page));
    let run = verify_products(&sandbox, "columns = ['descrip']\npaging = 'offset'");
    run.prints("these end a page early").never_says("shorter than their total").exits(0);
}

#[tokio::test]
async fn named_filters_paging_and_search_types_are_proven_or_listed() {
    let sandbox = Sandbox::start().await;
    let scratch = Scratch::new();
    let spec =
        "[functions.OrderList_Load_Query]\ndoc = 'd'\neffect = 'read'\nreturns = 'page<Order>'\npaging = 'offset'
        filters = { Customer_ID = 'int', Custmer_ID = 'int', Only_Gifts = 'bool' }
        search = { ship_fname = 'int' }";
    scratch.area("mine.toml", spec);
    let run = Run::of(command("verify", &sandbox).arg("--spec").arg(scratch.root()));
    (run.exits(1))
        .prints("| named filters | 1 | 1 | 0 | 1 |\n| paging methods | 1 | 0 | 0 | 0 |\n")
        .prints("Ignored by this store: named filter `Custmer_ID`")
        .prints("leaves a row out:\n  OrderList_Load_Query: named filter Only_Gifts\n")
        .prints("OrderList_Load_Query.ship_fname: expected int")
        .prints("Not looked at:")
        .prints("Optional parameters");
    assert!(run.stdout.starts_with("The spec has drifted: 1 checked"), "{}", run.stdout);
}

#[tokio::test]
async fn a_list_that_does_not_move_on_does_not_page() {
    let sandbox = Sandbox::start().await;
    for _ in 0..3 {
        let page = r#"{"total_count":2,"start_offset":0,"data":[{"id":1},{"id":2}]}"#;
        sandbox.script("Module:acme:CardList", Reply::data(page));
    }
    let scratch = Scratch::new();
    let spec =
        "functions.'Module:acme:CardList' = { doc = 'd', effect = 'read', returns = 'page<Card>', paging = 'offset' }
        models.Card = { doc = 'd', fields = { id = 'int' } }";
    scratch.area("mine.toml", spec);
    let run = Run::of(command("verify", &sandbox).arg("--spec").arg(scratch.root()));
    run.exits(1).prints("Ignored by this store: paging method `offset`");
}
