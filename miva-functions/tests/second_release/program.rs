//! A user's program, with the API that was new in this release.

use std::time::Duration;

use miva_functions::order::{Order, OrderColumn};
use miva_functions::orderworkflow::{QueueOrderListLoadQuery, QueueRef};
use miva_functions::product::*;
use miva_functions::provision::QueueAdd;
use miva_functions::queue::{Drain, DrainCause, DrainError, Drained, HandlerError};
use miva_functions::webhook::{Notice, Webhook, WebhookError};
use miva_functions::{
    Batch, Checkpoint, Client, ClientBuilder, Decimal, Difference, Error, Function, InvalidRequestError, OddRow,
    RowDigests, blocking, dec,
};
use miva_sandbox::{Gateway, Kind, Sandbox};
use serde::{Deserialize, Serialize};

use crate::store::{PRODUCTS, Store};
use crate::variables;

type Result<T = (), E = Box<dyn std::error::Error>> = std::result::Result<T, E>;

async fn shop() -> Result<(Sandbox, Client)> {
    let sandbox = Sandbox::builder().refuse_stateless_writes(true).start().await?;
    let client = ClientBuilder::from_variables(sandbox.variables())?
        .deadline(Duration::from_secs(600))
        .idle_timeout(Duration::from_secs(5))
        .rate_limit(1000, Duration::from_secs(1))
        .refuse_overlong_text(true)
        .max_finish_ids(500)
        .build()?;
    Ok((sandbox, client))
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Outbox {
    update: ProductUpdate,
    #[serde(with = "miva_functions::decimal_as_text")]
    margin: Decimal,
    #[serde(with = "miva_functions::optional_decimal_as_text")]
    floor: Option<Decimal>,
}

#[tokio::test]
async fn it_sets_up_a_store_and_sends_from_an_outbox() -> Result {
    let (_sandbox, client) = shop().await?;
    let mut batch = Batch::new();
    let [first, second] = [(); 2].map(|()| batch.add(QueueAdd::new("erp", "For the ERP")));
    let mut results = client.run(batch).await;
    results.take(first)?;
    assert!(results.take(second).unwrap_err().is_already_exists());

    let by_code = "code".parse::<ProductField>()?.condition("EQ", "TEE-01")?;
    let tee = client.send(&ProductListLoadQuery::new().filter(by_code)).await?.data.remove(0);
    let update = ProductUpdate::new(ProductRef::from(&tee)).set_if_some(Some(dec!(21)), ProductUpdate::price);
    assert!(!update.has_secrets() && update.body_preview()?.contains("Product_Price"));
    let stored = serde_json::to_string(&Outbox { update, margin: dec!(0.10), floor: None })?;
    client.send(&serde_json::from_str::<Outbox>(&stored)?.update).await?;

    let missing = client.send(&ProductDelete::new(ProductRef::code("NOPE"))).await.unwrap_err();
    assert!(missing.is_not_found() && !missing.may_have_changed_data(), "{missing}");
    let _: InvalidRequestError = "prcie".parse::<ProductSort>().unwrap_err();
    Ok(())
}

#[tokio::test]
async fn it_follows_a_catalog() -> Result {
    let (sandbox, client) = shop().await?;
    let store = sandbox.store();
    let query = ProductListLoadQuery::new().include(ProductColumn::Inventory);
    let feed = client.changes(query.clone(), Checkpoint::default()).overlap(Duration::from_secs(60));
    let mut feed = feed.with_digests(RowDigests::default()).report_odd_rows();
    while feed.try_next().await?.is_some() {
        feed.mark_handled();
    }
    let digests = feed.digests().ok_or("no digests")?.clone();
    assert_eq!((digests.len(), digests.is_empty()), (store.ids(Kind::Product).len(), false));

    store.advance_time(Duration::from_secs(3600));
    store.remove(Kind::Product, 2);
    assert_eq!(client.changes(query.clone(), feed.checkpoint()).with_digests(digests.clone()).try_next().await?, None);
    let mut differences = client.compare(query, digests.clone()).report_odd_rows();
    assert_eq!(differences.try_next().await?, Some(Difference::Deleted(2)));
    differences.mark_handled();
    assert_eq!(differences.digests().len(), digests.len() - 1);
    Ok(())
}

#[tokio::test]
async fn it_drains_a_queue_and_captures_a_payment() -> Result {
    let (sandbox, client) = shop().await?;
    let query = QueueOrderListLoadQuery::new(QueueRef::code("new_orders")).include(OrderColumn::Items);
    let drain = Drain::new(query).safe_to_repeat().carrying_updates();
    let all_but_1003 = async |order: Order| -> Result<(), HandlerError> {
        if order.id == 1003 { Err("the ERP is down".into()) } else { Ok(()) }
    };
    let error: DrainError = drain.run(&client, all_but_1003).await.unwrap_err();
    assert!(matches!(error.reason(), DrainCause::Handler { order_id: 1003, .. }));
    assert_eq!((error.drained().handled, error.not_handled()), (1, &[1003, 1004][..]));
    assert!(error.odd_orders().is_empty() && error.unacknowledged().is_empty() && error.unchecked().is_empty());
    assert_eq!(error.reply_lost_after(), None);

    let Drained { handled, handled_again, warnings, .. } = drain.run(&client, async |_| Ok(())).await?;
    assert_eq!((handled, handled_again, warnings.len()), (2, 0, 0));

    let capture = miva_functions::payment::OrderPaymentCapture::new(sandbox.store().authorize(1002)?, dec!(20));
    sandbox.script_gateway(Gateway::ApproveTooLate);
    assert!(client.send(&capture).await.unwrap_err().may_have_changed_data());
    Ok(())
}

#[test]
fn it_works_without_a_runtime_and_passes_over_an_odd_row() -> Result {
    let store = Store::start();
    store.edit(PRODUCTS, 1, "\"price\":19.99", "\"price\":\"soon\"");
    let client: blocking::Client = ClientBuilder::from_variables(variables(&store.mock))?.build_blocking()?;
    let query = ProductListLoadQuery::new;

    let rows = client.stream(query()).without_read_ahead().safe_to_repeat().report_odd_rows();
    let errors: Vec<Error> = rows.filter_map(Result::err).collect();
    let odd: Vec<&OddRow> = errors.iter().filter_map(Error::odd_row).collect();
    assert_eq!(Vec::from_iter(odd.iter().map(|row| (row.id, row.path.as_str()))), [(Some(1), "price")]);

    let changes: blocking::Changes<_> = client.changes(query(), Checkpoint::default()).report_odd_rows();
    let differences: blocking::Differences<_> = client.compare(query(), RowDigests::default()).report_odd_rows();
    assert_eq!((changes.flatten().count(), differences.flatten().count()), (7, 7));

    let queued = QueueOrderListLoadQuery::new(QueueRef::code("erp"));
    assert_eq!(client.wait_for(async |client| client.send(&queued).await)?.total_count, 0);
    Ok(())
}

#[test]
fn it_reads_a_webhook() -> Result {
    let webhook = Webhook::with_basic_auth("miva", "secret").max_body_bytes(Webhook::DEFAULT_MAX_BODY_BYTES);
    let headers = [("Authorization", "Basic bWl2YTpzZWNyZXQ=")];
    assert_eq!(webhook.read("GET", Some("Order_ID=1001"), headers, b"")?, Notice::Id(1001));
    let refused = webhook.read("GET", Some("Order_ID=1001"), [("Accept", "*/*")], b"").unwrap_err();
    assert_eq!((refused.status(), refused), (401, WebhookError::Unauthorized));

    let orders = crate::frozen("rows/orders.jsonl");
    let notice = Webhook::without_auth().read("POST", None, headers, orders.lines().next().unwrap().as_bytes())?;
    assert!(matches!(&notice, Notice::Order(order) if order.id == notice.order_id()));
    Ok(())
}
