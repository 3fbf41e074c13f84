use miva_functions::provision::{QueueDelete, WorkflowAction};
use miva_functions::{Batch, Weight};
use serde_json::json;

use crate::mock;
use crate::setup::*;

#[tokio::test]
async fn own_tags_share_a_request_with_built_in_ones_of_their_scope() {
    let (client, store) = mock::store(&[
        r#"{"success":1,"data":[{"lineno":1,"tag":"Card_Add","message":"Card 'gold' exists already"}]}"#,
        r#"{"success":1,"data":[]}"#,
    ]);
    let card = CardAdd::new("gold").paper(Weight::grams(5)).color(["red", "blue"]);
    let card = card.rewards([Reward::points(3), Reward::thanks()]).actions([WorkflowAction::add_to_queue("erp")]);
    let mut batch = Batch::new();
    let card = batch.add(card);
    let queue = batch.add(QueueDelete::new("erp"));
    let license = batch.add(LicenseSet::new("K-1"));
    let mut results = client.run(batch).await;
    assert!(results.take(card).unwrap_err().is_already_exists());
    results.take(queue).unwrap();
    results.take(license).unwrap();

    let in_store = concat!(
        r#"<Module code="acme-stamps" feature="util"><Card_Add code="gold">"#,
        r#"<Paper unit="g">5</Paper><Color>red</Color><Color>blue</Color>"#,
        r#"<Rewards><Points>3</Points><Thanks loud="No"/></Rewards><Actions><AddToQueue queue="erp"/></Actions>"#,
        "</Card_Add></Module>\n",
        r#"<Module code="orderworkflow" feature="util"><Queue_Delete code="erp"/></Module>"#,
    );
    let in_domain = r#"<Module code="acme-stamps"><License_Set>K-1</License_Set></Module>"#;
    let requests = store.received();
    assert_eq!(requests[0].json(), json!({"Function": "Provision_Store", "Store_Code": "shop", "XML": in_store}));
    assert_eq!(requests[1].json(), json!({"Function": "Provision_Domain", "XML": in_domain}));
}

#[test]
#[allow(deprecated)]
fn a_renamed_alternative_keeps_its_old_constructor() {
    assert_eq!(Reward::score(3), Reward::points(3));
    assert_eq!(Reward::nothing(), Reward::thanks());
}
