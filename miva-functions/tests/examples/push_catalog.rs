//! The example that pushes a supplier's file.

use miva_functions::Client;
use miva_functions::attribute::AttributeInsert;
use miva_functions::product::{AttributeType, ProductRef};
use miva_functions::variant::{ProductVariant, ProductVariantListLoadProduct};
use miva_sandbox::{Call, Fault, Kind, Reply, Sandbox};
use serde_json::{Value, json};
use temp_dir::TempDir;

use crate::{Run, run};

const SAMPLE: &str = include_str!("../../examples/push_catalog/catalog.csv");
const GIF: &[u8] = include_bytes!("../../examples/push_catalog/polo.gif");
const SIZES: &str = "code,name,price,variant_of,option:size\nTEE-S,Small,5,tee-01,s\nTEE-01,White tee,19.99,,\n";

struct Shop {
    sandbox: Sandbox,
    folder: TempDir,
}

impl Shop {
    async fn new() -> Self {
        let sandbox = Sandbox::builder().strict(true).refuse_stateless_writes(true).start().await.unwrap();
        let folder = TempDir::new().unwrap();
        std::fs::write(folder.child("polo.gif"), GIF).unwrap();
        Self { sandbox, folder }
    }

    fn push_with(&self, csv: impl AsRef<[u8]>, flags: &[&str]) -> Run {
        let file = self.folder.child("catalog.csv");
        std::fs::write(&file, csv).unwrap();
        run("push_catalog", &[&[file.to_str().unwrap()], flags].concat(), Some(&self.sandbox), b"")
    }

    /// What it printed.
    fn push(&self, csv: impl AsRef<[u8]>) -> String {
        let run = self.push_with(csv, &[]);
        assert!(run.succeeded, "{}", run.stderr);
        run.stdout
    }

    fn assert_fails(&self, csv: impl AsRef<[u8]>, words: &str) {
        let run = self.push_with(csv, &[]);
        assert!(!run.succeeded && run.stderr.contains(words), "expected {words}: {}", run.stderr);
    }

    fn writes(&self) -> usize {
        self.sandbox.calls().iter().filter(|call| !call.function().contains("_Load_")).count()
    }

    fn product(&self, code: &str) -> Value {
        let store = self.sandbox.store();
        serde_json::from_str(&store.get(Kind::Product, store.find(Kind::Product, code).unwrap()).unwrap()).unwrap()
    }

    fn each(&self, code: &str, list: &str, key: &str) -> Vec<Value> {
        self.product(code)[list].as_array().unwrap().iter().map(|entry| entry[key].clone()).collect()
    }

    fn client(&self) -> Client {
        Client::from_variables(self.sandbox.variables()).unwrap()
    }

    /// Each as its option and its part.
    async fn variants(&self, code: &str) -> Vec<String> {
        let variants = self.client().send(&ProductVariantListLoadProduct::new(ProductRef::code(code))).await.unwrap();
        let describe = |variant: &ProductVariant| {
            let options = variant.dimensions.iter().flatten().filter_map(|choice| choice.option_code.as_deref());
            format!("{} {}", String::from_iter(options), variant.parts[0].product_code)
        };
        variants.data.iter().map(describe).collect()
    }

    async fn assert_has_the_sample(&self) {
        let (polo, large) = (self.product("POLO"), self.product("POLO-XL"));
        assert_eq!(polo["descrip"], "Navy piqué, with a 3\" placket.");
        assert_eq!(
            [&polo["price"], &polo["active"], &polo["cancat_code"]],
            [&json!(27.5), &json!(true), &json!("shirts")]
        );
        assert_eq!(polo["CustomField_Values"]["customfields"]["material"], "cotton");
        assert_eq!(self.each("POLO", "categories", "code"), ["shirts", "summer"]);
        assert_eq!(self.each("POLO", "productimagedata", "width"), [1]);
        assert_eq!([&large["price"], &large["active"], &large["sku"]], [&json!(29.95), &json!(false), &json!("00418")]);
        let stock = ["POLO", "POLO-S", "POLO-XL", "MUG-01"].map(|code| self.sandbox.store().inventory(code));
        assert_eq!(stock, [None, Some(12), Some(0), Some(80)]);
        assert_eq!(self.variants("POLO").await, ["S POLO-S", "XL POLO-XL"]);
    }
}

#[tokio::test]
async fn it_sends_what_a_dry_run_printed_and_then_only_what_changes() {
    let shop = Shop::new().await;
    let dry = shop.push_with(SAMPLE, &["--dry-run"]);
    assert_eq!((dry.succeeded, shop.writes()), (true, 0), "{}", dry.stderr);
    assert_eq!(shop.push(SAMPLE), dry.stdout);
    shop.assert_has_the_sample().await;
    let writes = shop.writes();
    assert_eq!(writes, dry.stdout.lines().count());

    let respelled = SAMPLE.replace("POLO", "polo").replace("shirts|", " SHIRTS | ").replace("27.50", "27.5");
    for same in [SAMPLE, &format!("\u{FEFF}{}\r\n,,\r\n", respelled.replace('\n', "\r\n"))] {
        assert_eq!((shop.push(same), shop.writes()), (String::new(), writes));
    }
    assert_eq!(shop.push(SAMPLE.replace("9.50", "99999999.99999998")), "MUG-01: set price 99999999.99999998\n");
    assert_eq!(shop.writes(), writes + 1);
    assert!(shop.sandbox.store().get(Kind::Product, 3).unwrap().contains(r#""price":99999999.99999998,"#));
}

#[tokio::test]
async fn the_next_run_completes_one_that_died_after_any_call() {
    let whole = Shop::new().await;
    whole.sandbox.inject_always(Fault::PauseAfter(1));
    whole.push(SAMPLE);
    let is_write = |call: &&Call| call.ran() && !call.function().contains("_Load_");
    let requests_that_write = Vec::from_iter(whole.sandbox.calls().iter().filter(is_write).map(Call::request));
    assert!(requests_that_write.len() > 15);
    for last in requests_that_write {
        let shop = Shop::new().await;
        shop.sandbox.inject_always(Fault::PauseAfter(1));
        for _ in 0..last {
            shop.sandbox.inject(Fault::Pass);
        }
        shop.sandbox.inject(Fault::CutAfter);
        shop.assert_fails(SAMPLE, "the next run sends what is left");
        shop.sandbox.clear_faults();
        shop.push(SAMPLE);
        shop.assert_has_the_sample().await;
    }
}

#[tokio::test]
async fn an_attribute_is_made_fit_for_variants_before_they_are_added() {
    let shop = Shop::new().await;
    shop.sandbox.script("Attribute_Update", Reply::error("access_denied", "Access denied"));
    shop.assert_fails(SIZES, "make size an inventory attribute");
    assert!(shop.variants("TEE-01").await.is_empty());

    shop.push(SIZES);
    assert_eq!(shop.each("TEE-01", "attributes", "inventory"), [true]);
    assert_eq!(shop.variants("TEE-01").await, ["S TEE-S"]);
    let insert = shop.sandbox.calls().into_iter().rfind(|call| call.function() == "ProductVariant_Insert").unwrap();
    assert_eq!(insert.param("Pricing").unwrap(), r#"{"method":"sum"}"#);

    shop.assert_fails(SIZES.replace(",s\n", ",M\n"), "line 2, column `variant_of`: the store sells it under other");
    let text = AttributeInsert::new(ProductRef::code("TEE-01"), AttributeType::Text).code("note").prompt("Note");
    shop.client().send(&text).await.unwrap();
    shop.assert_fails(SIZES.replace(":size", ":note"), "line 2, column `option:note`");
}

#[tokio::test]
async fn new_bytes_under_an_old_name_replace_the_image_once_they_are_accepted() {
    let shop = Shop::new().await;
    shop.push(SAMPLE);
    std::fs::write(shop.folder.child("polo.gif"), "not an image").unwrap();
    shop.assert_fails(SAMPLE, "POLO: add image");
    assert_eq!(shop.each("POLO", "productimagedata", "width"), [1]);

    std::fs::write(shop.folder.child("polo.gif"), [b"GIF89a\x02", &GIF[7..]].concat()).unwrap();
    shop.push(SAMPLE);
    assert_eq!(shop.each("POLO", "productimagedata", "width"), [2]);
}

#[tokio::test]
async fn a_product_that_exists_gets_a_new_main_category_and_several_custom_fields() {
    let shop = Shop::new().await;
    shop.sandbox.store().define_custom_field(Kind::Product, "customfields", "fit");
    shop.push("code,name,price,categories,custom:material,custom:fit\nTEE-01,White tee,19.99,new,,slim\n");
    let tee = shop.product("TEE-01");
    assert_eq!(tee["cancat_code"], "new");
    assert_eq!(shop.each("TEE-01", "categories", "code"), ["apparel", "shirts", "new"]);
    let fields = &tee["CustomField_Values"]["customfields"];
    assert_eq!([&fields["material"], &fields["fit"]], ["", "slim"]);
}

#[tokio::test]
async fn a_value_that_the_store_drops_is_reported() {
    let shop = Shop::new().await;
    shop.sandbox.script("InventoryProductSettings_Update", Reply::data("{}"));
    shop.assert_fails(
        "code,name,price,stock\nA,A,1,5\n",
        "did not keep these as sent, or has changed since:\nA: set stock 5",
    );
}

#[tokio::test]
async fn a_fault_anywhere_in_the_file_is_named_and_nothing_is_written() {
    let shop = Shop::new().await;
    let long = "x".repeat(101);
    for (from, to, words) in [
        ("9.50", "\"9,50\"", "line 5, column `price`: \"9,50\" must be a number"),
        ("9.50", "9.123456789", "line 5, column `price`"),
        ("9.50", "1_000", "line 5, column `price`"),
        ("9.50", "-1", "line 5, column `price`"),
        ("9.50", "", "line 5, column `price`: must have a value"),
        ("9.50", "9,50", "line 5 has 13 cells"),
        (",80,", ",1.000,", "line 5, column `stock`"),
        ("Enamel mug", &long, "line 5, column `name`"),
        ("\nMUG-01", "\r\n\r\n\r\nA/B 1.5", "line 7, column `code`"),
        ("\nMUG-01", "\npolo", "line 5, column `code`: is on line 2 too"),
        ("kitchen", "kitchen|", "line 5, column `categories`"),
        ("POLO,XL", "POLO,s", "line 4, column `variant_of`: an earlier variant"),
        ("POLO,XL", "POLO,", "line 4, column `variant_of`: each variant"),
        ("POLO,XL", "POLO-S,XL", "line 4, column `variant_of`: must be the code"),
        ("POLO,XL", ",XL", "line 4, column `variant_of`: must be the code"),
        ("POLO,XL", "POLO,\"XL", "line 4, column `option:size`: has a line break"),
        ("polo.gif", "none.gif", "line 2, column `image`"),
        ("polo.gif", "../polo.gif", "line 2, column `image`: \"../polo.gif\" must be a file in"),
        ("polo.gif", "catalog.csv", "must end in one of"),
        (":material", ":Material", "line 1, column `custom:Material`"),
        ("stock", "stok", "line 1, column `stok`"),
        ("stock", "price", "line 1, column `price`: comes twice"),
        (",", ";", "with commas"),
        (SAMPLE, "", "line 1, column `code`: is missing"),
    ] {
        shop.assert_fails(SAMPLE.replace(from, to), words);
    }
    shop.assert_fails(b"code,name,price\nA,Caf\xE9,1\n", "line 2 is not UTF-8");
    assert_eq!(shop.writes(), 0);
}
