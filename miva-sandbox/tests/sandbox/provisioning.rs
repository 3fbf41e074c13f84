use miva_sandbox::{Kind, Sandbox};
use serde_json::{Value, json};

use crate::client::*;
use crate::orders::{each, order, pick};
use crate::records::stored;

/// The line, tag and message of each entry in the log.
pub async fn provision(sandbox: &Sandbox, xml: &str) -> Value {
    each(&data(sandbox, "Provision_Store", json!({"XML": xml})).await, &["lineno", "tag", "message"])
}

/// Ships some of order 1003's ten hoodies.
fn ship_hoodies(quantity: i64, children: &str) -> String {
    let list = format!(r#"<ProductList><Product product_code="hoodie-01" quantity="{quantity}"/></ProductList>"#);
    format!(r#"<OrderShipment_Add order_id="1003">{list}{children}</OrderShipment_Add>"#)
}

#[tokio::test]
async fn the_log_names_the_line_and_tag_of_each_fault_and_other_tags_run() {
    let sandbox = Sandbox::start().await;
    let xml = "\n  <Ordr_Delete/>\n<order_delete order_id='1001'/>\n<Order_Delete/>\n<Country_Assign code='US'/>\n\
               <Module code='orderworkflow' feature='util'>\n<Queue_Add><Code>a</Code><Code>b</Code></Queue_Add></Module>\n\
               <Module code='nope' feature='util'/>";
    let expected = json!([
        [1, "Ordr_Delete", "Unknown tag"],
        [3, "Order_Delete", "Missing required attribute order_id"],
        [6, "Queue_Add", "Multiple values for Code specified"],
        [7, "Module", "Module nope not found"],
    ]);
    assert_eq!(provision(&sandbox, xml).await, expected);
    assert_eq!(sandbox.store().ids(Kind::Order), [1002, 1003, 1004]);
}

#[tokio::test]
async fn malformed_xml_runs_nothing() {
    let sandbox = Sandbox::start().await;
    let too_deep = "<a>".repeat(100_000) + &"</a>".repeat(100_000);
    for rest in ["<a>", "<a>&</a>", "<?xml version='1.0'?>", &too_deep] {
        let reply =
            call(&sandbox, "Provision_Store", json!({"XML": format!("<Order_Delete order_id='1001'/>{rest}")})).await;
        assert_eq!(reply["error_code"], "MER-PRV-JSN-00004");
    }
    assert_eq!(sandbox.store().ids(Kind::Order).len(), 4);
}

#[tokio::test]
async fn a_shipment_is_made_once_and_has_no_date_unless_given_one() {
    let sandbox = Sandbox::start().await;
    let xml = ship_hoodies(4, "<Code encoding='base64'>V0gtMQ==</Code><MarkAsShipped>yes</MarkAsShipped>");
    assert_eq!(provision(&sandbox, &xml).await, json!([]));
    assert_eq!(provision(&sandbox, &xml).await[0][2], "Shipment code 'WH-1' already exists.");
    let dated = ship_hoodies(1, "<ShipDate><Year>2025</Year><Month>1</Month><Day>2</Day></ShipDate>");
    assert_eq!(provision(&sandbox, &dated).await, json!([]));
    let shipped = order(&sandbox, 1003);
    assert_eq!(each(&shipped["items"], &["quantity", "status"]), json!([[5, 0], [4, 200], [1, 100]]));
    assert_eq!(each(&shipped["shipments"], &["ship_date", "weight"]), json!([[0, 5.2], [1_735_819_200, 1.3]]));
}

#[tokio::test]
async fn a_refused_shipment_leaves_lines_split() {
    let sandbox = Sandbox::start().await;
    let log = provision(&sandbox, &ship_hoodies(4, "<MarkAsShipped>true</MarkAsShipped>")).await;
    assert_eq!(log[0][2], "MarkAsShipped must be one of: Shipped,shipped,Yes,yes,1");
    assert_eq!(each(&order(&sandbox, 1003)["items"], &["quantity", "status"]), json!([[6, 0], [4, 0]]));
}

#[tokio::test]
async fn a_line_that_a_shipment_splits_has_its_options_twice() {
    let sandbox = Sandbox::start().await;
    let list = "<ProductList><Product product_code='TEE-01' quantity='1'/></ProductList>";
    provision(&sandbox, &format!("<OrderShipment_Add order_id='1002'>{list}</OrderShipment_Add>")).await;
    let split = order(&sandbox, 1002)["items"][2].take();
    assert_eq!(each(&split["options"], &["attribute", "value"]), json!([["size", "M"], ["size", "M"]]));
}

#[tokio::test]
async fn a_second_shipment_takes_the_line_that_the_first_is_picking() {
    let sandbox = Sandbox::start().await;
    let xml = ship_hoodies(10, "<Code>FIRST</Code>") + &ship_hoodies(10, "<Code>SECOND</Code>");
    assert_eq!(provision(&sandbox, &xml).await, json!([]));
    assert_eq!(each(&order(&sandbox, 1003)["shipments"], &["code"]), json!([["SECOND"]]));
}

#[tokio::test]
async fn setting_a_status_dates_the_shipment_erases_its_number_and_stamps_the_order() {
    let sandbox = Sandbox::start().await;
    provision(&sandbox, &ship_hoodies(10, "<Code>WH-1</Code><TrackingNumber>1Z</TrackingNumber>")).await;
    for (now, children, expected) in [
        (500, "<TrackingType>ups</TrackingType>", json!([100, 500, "", "UPS"])),
        (600, "<MarkAsShipped>1</MarkAsShipped><ShipDate>1970-01-01T00:01:00Z</ShipDate>", json!([200, 60, "", "UPS"])),
        (700, "<ShipDate>90</ShipDate><TrackingType>Pigeon</TrackingType>", json!([200, 60, "", "UPS"])),
    ] {
        sandbox.store().set_time(now);
        let xml = format!("<OrderShipment_SetStatus code='WH-1'>{children}</OrderShipment_SetStatus>");
        assert_eq!(provision(&sandbox, &xml).await, json!([]));
        let after = order(&sandbox, 1003);
        assert_eq!(pick(&after["shipments"][0], &["status", "ship_date", "tracknum", "tracktype"]), expected);
        assert_eq!(after["dt_updated"], now);
    }
}

#[tokio::test]
async fn an_order_is_added_and_its_charges_are_replaced() {
    let sandbox = Sandbox::start().await;
    let charges = |kind| {
        format!("<Charges><Charge><Type>{kind}</Type><Description>d</Description><Amount>2</Amount></Charge></Charges>")
    };
    let items =
        "<Items><Product code='TEE-01'><Quantity>2</Quantity></Product><Item><Quantity>1</Quantity></Item></Items>";
    let add =
        format!("<Order_Add><ID>7</ID><CustomerLogin>retail</CustomerLogin>{items}{}</Order_Add>", charges("TAX"));
    assert_eq!(provision(&sandbox, &add).await, json!([[1, "Item", "Missing required tag Code"]]));
    assert_eq!(added(&sandbox), -2);

    let update = format!("<Order_Update order_id='7'><OrderDate>5</OrderDate>{}</Order_Update>", charges("SHIPPING"));
    assert_eq!(provision(&sandbox, &update).await, json!([]));
    let keys = ["ship_city", "orderdate", "total", "total_tax", "total_ship"];
    assert_eq!(pick(&order(&sandbox, 7), &keys), json!(["San Diego", 5, 41.98, 0.0, 2.0]));
}

#[tokio::test]
async fn a_new_order_gets_a_shipment_for_each_tracking_number() {
    let sandbox = Sandbox::start().await;
    let mug = |more| format!("<Product code='MUG-01'><Quantity>1</Quantity>{more}</Product>");
    let first = "<TrackingNumber>1Z1</TrackingNumber>";
    let items = [mug(first), mug("<TrackingNumber>1Z2</TrackingNumber>"), mug(first), mug("")].concat();
    let xml = format!(
        "<Order_Add><ID>7</ID><Items>{items}</Items><Shipment>{first}<MarkAsShipped>Yes</MarkAsShipped></Shipment>\
         <Shipment><Cost>2</Cost></Shipment><Shipment><TrackingNumber>1Z3</TrackingNumber></Shipment></Order_Add>"
    );
    assert_eq!(provision(&sandbox, &xml).await, json!([[1, "Order_Add", "Shipment contains no items"]]));
    let added = order(&sandbox, 7);
    let expected = json!([["1Z1", 200, 0.0], ["1Z2", 100, 0.0], ["", 100, 2.0]]);
    assert_eq!(each(&added["shipments"], &["tracknum", "status", "cost"]), expected);
    assert_eq!(each(&added["items"], &["status"]), json!([[200], [100], [200], [100]]));
    assert_eq!(added["status"], 201);

    let xml = format!("<Order_Update order_id='7'><Items>{}<Oops/>{}</Items></Order_Update>", mug(first), mug(""));
    assert_eq!(provision(&sandbox, &xml).await, json!([[1, "Oops", "Unknown tag"]]));
    assert_eq!(each(&order(&sandbox, 7)["items"], &["status"]), json!([[0]]));
}

#[tokio::test]
async fn entries_for_one_product_add_up_and_a_whole_line_counts_as_none() {
    let by_code = "<Product product_code='HOODIE-01' quantity='2'/><Product product_code='hoodie-01' quantity='3'/>";
    let by_line = "<Product line_id='LINE'/><Product line_id='LINE' quantity='3'/>";
    for (entries, expected) in [(by_code, json!([[5, 0], [5, 100]])), (by_line, json!([[7, 0], [3, 100]]))] {
        let sandbox = Sandbox::start().await;
        let entries = entries.replace("LINE", &order(&sandbox, 1003)["items"][0]["line_id"].to_string());
        let xml =
            format!("<OrderShipment_Add order_id='1003'><ProductList>{entries}</ProductList></OrderShipment_Add>");
        assert_eq!(provision(&sandbox, &xml).await, json!([]));
        assert_eq!(each(&order(&sandbox, 1003)["items"], &["quantity", "status"]), expected);
    }
}

#[tokio::test]
async fn an_order_is_updated_though_a_charge_names_a_missing_module() {
    let sandbox = Sandbox::start().await;
    let charge = "<Charge><Type>FEE</Type><Description>Fee</Description><Amount>1</Amount><Module>x</Module></Charge>";
    let xml = format!("<Order_Update order_id='1002'><Charges>{charge}</Charges></Order_Update>");
    assert_eq!(provision(&sandbox, &xml).await, json!([[1, "Charge", "Module x not found"]]));
    assert_eq!(order(&sandbox, 1002)["charges"], json!([]));
}

#[tokio::test]
async fn a_term_shows_no_dates_and_cannot_take_the_description_of_another() {
    let sandbox = Sandbox::start().await;
    let add = |name| {
        format!(
            "<ProductSubscriptionTerm_Add product_code='TEE-01'><Description>{name}</Description>\
             <Frequency code='dates'><Date month='7' dayofmonth='1'/></Frequency></ProductSubscriptionTerm_Add>"
        )
    };
    let rename = |name| {
        format!(
            "<ProductSubscriptionTerm_Update product_code='TEE-01' descrip='B'><Description>{name}</Description>\
             </ProductSubscriptionTerm_Update>"
        )
    };
    assert_eq!(provision(&sandbox, &(add("A") + &add("B") + &rename("b"))).await, json!([]));
    let log = provision(&sandbox, &rename("a")).await;
    assert!(log[0][2].as_str().unwrap().starts_with("Fatal Error: MER-SUB-DTB-00020: Duplicate entry"), "{log}");
    let terms = stored(&sandbox, Kind::Product, 1)["subscriptionterms"].take();
    assert_eq!(each(&terms, &["descrip", "frequency", "dates"]), json!([["A", "dates", null], ["b", "dates", null]]));
}
