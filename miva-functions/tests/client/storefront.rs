//! What a storefront function sends, and what it never does.

use http_mock::{Answer, Mock, Request};
use miva_functions::category::CategoryRef;
use miva_functions::product::ProductListLoadQuery;
use miva_functions::storefront::{
    StorefrontProductColumn as Column, StorefrontProductField as Field, StorefrontProductSort as Sort, *,
};
use miva_functions::{
    Batch, Client, ClientBuilder, CustomField, Error, ErrorKind, Function, Outcome, RawCall, RowDigests, Timestamp,
    Unchecked, dec,
};
use serde_json::{Value, json};

const AUTHORIZATION: &str = "X-Miva-API-Authorization";
const SESSION: &str = "5e551011d";

fn guest(mock: &Mock) -> ClientBuilder {
    let variables = [("MIVA_URL", &*mock.url), ("MIVA_STORE_CODE", "SHOP")];
    ClientBuilder::from_variables(variables).unwrap().require_token(false)
}

fn with_secrets(mock: &Mock) -> Client {
    guest(mock).api_token("t0ken").signing_key("a2V5").session_id(SESSION).build().unwrap()
}

fn products() -> RuntimeProductListLoadQuery {
    RuntimeProductListLoadQuery::new()
}

fn row(id: i64) -> Value {
    json!({
        "id": id, "code": format!("P{id}"), "name": "Kettle", "sku": "", "url": "/kettle", "image": "", "thumbnail": "",
        "taxable": true, "weight": 2, "retail": 40, "base_price": 38, "price": 38,
    })
}

fn page(total: usize, start: usize, rows: &[Value]) -> Answer {
    Answer::new(json!({"success": 1, "data": {"total_count": total, "start_offset": start, "data": rows}}))
}

fn issuing(answer: Answer, session: &str) -> Answer {
    let answer = answer.header("Set-Cookie", &format!("mm5-SHOP-basket-id={session}; path=/; HttpOnly"));
    answer.header("Set-Cookie", "mm5-SHOP-customer-session=other; path=/")
}

fn sessions(mock: &Mock) -> Vec<Value> {
    mock.received().iter().map(|request| request.json()["Session_ID"].clone()).collect()
}

async fn ids(client: &Client, query: RuntimeProductListLoadQuery) -> Result<Vec<i64>, Error> {
    let mut rows = client.stream(query);
    let mut ids = Vec::new();
    while let Some(row) = rows.try_next().await? {
        ids.push(row.id);
    }
    Ok(ids)
}

fn refusal(request: &impl Function) -> String {
    request.body_preview().unwrap_err().to_string()
}

#[tokio::test]
async fn a_url_and_a_store_code_are_enough() {
    let mock = Mock::script([page(0, 0, &[])]);
    let request = RuntimeCategoryProductListLoadQuery::new(CategoryRef::code("pots"));
    guest(&mock).build().unwrap().send(&request).await.unwrap();
    let expected = json!({
        "Function": "Runtime_CategoryProductList_Load_Query", "Store_Code": "SHOP", "Session_Type": "runtime",
        "Category_Code": "pots",
    });
    assert_eq!(mock.last().json(), expected);
    assert_eq!(mock.last().header(AUTHORIZATION), None);
}

#[tokio::test]
async fn a_missing_token_is_named_at_the_start_or_else_before_sending() {
    let mock = Mock::script([page(0, 0, &[])]);
    assert!(guest(&mock).require_token(true).build().unwrap_err().to_string().contains("MIVA_API_TOKEN"));

    let mut batch = Batch::new();
    let admin = batch.add(ProductListLoadQuery::new());
    let shopper = batch.add(products());
    let mut results = guest(&mock).build().unwrap().run(batch).await;
    let error = results.take(admin).unwrap_err();
    assert!(error.to_string().contains("MIVA_API_TOKEN (`api_token`) is not set"), "{error}");
    assert_eq!(error.outcome(), Outcome::NotSent);
    results.take(shopper).unwrap();
    assert_eq!(mock.count(), 1);
}

#[tokio::test]
async fn no_way_of_sending_takes_the_token_along() {
    let offline = Answer::new(json!({"success": 0, "error_code": "store_offline", "error_message": "Closed"}));
    let mock = Mock::script([offline, page(0, 0, &[])]);
    let client = with_secrets(&mock);
    client.send(&products()).await.unwrap();
    assert_eq!(mock.count(), 2, "maintenance is waited out");
    ids(&client, products()).await.unwrap();
    let mut answers = client.send_each([products(), products()]);
    while let Some(answer) = answers.next().await {
        answer.unwrap();
    }
    let raw = RawCall::read("Runtime_Other").storefront();
    let stored = serde_json::to_string(&raw).unwrap();
    client.send(&serde_json::from_str::<RawCall>(&stored).unwrap()).await.unwrap();

    assert_eq!(sessions(&mock), [SESSION; 6]);
    for request in mock.received() {
        assert_eq!(request.header(AUTHORIZATION), None);
        let keys: Vec<_> = request.json().as_object().unwrap().keys().cloned().collect();
        assert!(!keys.iter().any(|key| ["Miva_Request_Timestamp", "Iterations", "Operations"].contains(&&**key)));
    }
}

#[tokio::test]
async fn a_mixed_batch_keeps_its_order_and_each_secret_to_its_own_calls() {
    let mock = Mock::start(|request: &Request| match request.json()["Session_Type"].is_null() {
        true => Answer::new(r#"[{"success":1}]"#),
        false => page(0, 0, &[]),
    });
    let mut batch = Batch::new();
    let first = batch.add(RawCall::read("First"));
    let shopper = [batch.add(products()), batch.add(products())];
    let last = batch.add(RawCall::read("Last"));
    let mut results = with_secrets(&mock).run(batch).await;
    assert!([first, last].into_iter().all(|ticket| results.take(ticket).is_ok()));
    assert!(shopper.into_iter().all(|ticket| results.take(ticket).is_ok()));
    let signed: Vec<_> = mock.received().iter().map(|request| request.header(AUTHORIZATION).is_some()).collect();
    assert_eq!(signed, [true, false, false, true]);
    assert_eq!(json!(sessions(&mock)), json!([null, SESSION, SESSION, null]));
}

#[tokio::test]
async fn a_guests_stream_sends_back_the_session_that_it_was_last_issued() {
    let pages = [issuing(page(5, 0, &[row(9), row(3)]), "a"), issuing(page(5, 2, &[row(4), row(1)]), "b")];
    let mock = Mock::script(pages.into_iter().chain([page(5, 4, &[row(7)]), page(0, 0, &[])]));
    let client = guest(&mock).build().unwrap();
    assert_eq!(ids(&client, products().count(2)).await.unwrap(), [9, 3, 4, 1, 7]);
    assert_eq!(mock.sent("Offset"), json!([null, 2, 4]));

    // Another stream may be another shopper's.
    ids(&client, products()).await.unwrap();
    assert_eq!(json!(sessions(&mock)), json!([null, "a", "b", null]));
    assert_eq!(mock.last().json()["Count"], 1000);
}

#[tokio::test]
async fn a_session_that_the_store_replaced_fails_the_read_and_shows_nowhere() {
    let mock = Mock::script([issuing(page(0, 0, &[]), SESSION), issuing(page(1, 0, &[row(1)]), "fresh")]);
    let client = with_secrets(&mock);
    client.send(&products()).await.unwrap();
    let error = client.send(&products()).await.unwrap_err();
    assert!(error.to_string().contains("MIVA_SESSION_ID"), "{error}");
    let builder = ClientBuilder::from_variables([("MIVA_SESSION_ID", SESSION)]).unwrap();
    let shown = format!("{error:?} {client:?} {builder:?} {:?}", client.stream(products()));
    assert!(!shown.contains(SESSION), "{shown}");

    builder
        .url(&mock.url)
        .store_code("SHOP")
        .require_token(false)
        .build()
        .unwrap()
        .send(&products())
        .await
        .unwrap_err();
    assert_eq!(sessions(&mock), [SESSION; 3]);
    assert!(refusal(&RawCall::read("Runtime_Other").storefront().param("session_id", "x")).contains("envelope"));
}

#[tokio::test]
async fn a_blank_reply_is_a_refusal_that_names_its_causes() {
    let mock = Mock::script([Answer::new(" \n")]);
    let error = with_secrets(&mock).send(&products()).await.unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::EmptyBody));
    assert_eq!(error.outcome(), Outcome::Rejected);
    assert!(error.to_string().contains("may lack the function"), "{error}");
}

#[test]
fn sorts_are_keywords_and_times_are_text() {
    let body =
        |query: RuntimeProductListLoadQuery| serde_json::from_str::<Value>(&query.body_preview().unwrap()).unwrap();
    let brand = CustomField::new("customfields", "brand");
    assert_eq!(body(products().sort(Sort::ListPriceDesc))["Sort"], "price_desc");
    assert_eq!(body(products().sort(&brand))["Sort"], "customfield:customfields:brand");
    assert_eq!(body(products().sort_desc(&brand))["Sort"], "customfield_desc:customfields:brand");

    let typed = Field::DT_UPDATED.ge(Timestamp::from_second(86_400).unwrap());
    let parsed = "dt_updated".parse::<Field>().unwrap().condition("GE", "86400").unwrap();
    for filter in [typed, parsed] {
        assert_eq!(body(products().filter(filter))["Filter"][0]["value"][0]["value"], "1970-01-02T00:00:00Z");
    }
}

#[tokio::test]
async fn what_the_store_would_ignore_or_refuse_is_not_sent() {
    assert!(refusal(&products().sort_desc(Sort::CodeAsc)).contains("cannot be reversed"));
    assert!(refusal(&products().sort(Unchecked("price"))).contains("price"));
    assert!(refusal(&products().product_display("P1").filter(Field::SKU.eq("A"))).contains("beside a search"));
    products().product_display("P1").count(1).body_preview().unwrap();

    let tree = RuntimeCategoryListLoadQuery::new().children(CategoryDepth::new(1));
    assert!(refusal(&tree.clone().offset(1)).contains("children"));
    tree.clone().count(0).body_preview().unwrap();
    let mock = Mock::script([page(0, 0, &[])]);
    let client = with_secrets(&mock);
    assert!(client.stream(tree).try_next().await.unwrap_err().to_string().contains("`send` it"));
    let error = client.compare(products(), RowDigests::default()).try_next().await.unwrap_err();
    assert!(error.to_string().contains("storefront list"), "{error}");
    assert_eq!(mock.count(), 0);
}

#[tokio::test]
async fn a_custom_field_that_the_store_passed_over_is_an_error() {
    let mock = Mock::script([page(1, 0, &[row(1)])]);
    let supplier = CustomField::new("customfields", "supplier");
    for query in [products().filter(supplier.text().eq("Acme")), products().sort(&supplier)] {
        let error = with_secrets(&mock).send(&query).await.unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::UnknownCustomField { .. }) && error.to_string().contains("public"));
    }
}

#[tokio::test]
async fn the_sale_price_comes_only_with_its_column_and_facets_stand_beside_the_rows() {
    let mut on_sale = row(2);
    on_sale["sale_price"] = 30.into();
    let values = json!([{"value": "tin", "prompt": "Tin", "count": 2, "selected": false}]);
    let facets = json!({"metal": {"name": "Metal", "type": "checkbox", "values": values}});
    let data = json!({"total_count": 2, "start_offset": 0, "data": [row(1), on_sale], "facets": facets});
    let mock = Mock::script([Answer::new(json!({"success": 1, "data": data}))]);
    let page = with_secrets(&mock).send(&products().include([Column::SalePrice, Column::Facets])).await.unwrap();
    assert_eq!([page.data[0].sale_price, page.data[1].sale_price], [None, Some(dec!(30))]);
    assert_eq!((page.data[1].list_price, page.data[1].price_before_discounts), (dec!(40), dec!(38)));
    assert_eq!(page.facets.unwrap()["metal"].values[0].value, "tin");
}
