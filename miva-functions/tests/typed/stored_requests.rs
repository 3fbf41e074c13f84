//! The stored form of requests. The texts here are version 1, which every later release must read.

use std::fmt::Debug;

use miva_functions::category::CategoryRef;
use miva_functions::customer::{CustomerRef, CustomerUpdate};
use miva_functions::order::{NewOrderItem, OrderCreate};
use miva_functions::product::*;
use miva_functions::{
    CustomField, CustomFields, CustomValue, Filter, Function, RawCall, Timestamp, Unchecked, Weight, dec,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::support::{Wire, stored};

const UPDATE: &str = concat!(
    r#"{"miva":{"version":1,"function":"Product_Update","params":[{"product":{"code":"TEE"}},"#,
    r#"{"Product_Price":"99999999.99999998"},{"Product_Weight":{"value":"250","unit":"g"}},{"Product_Active":true},"#,
    r#"{"CustomField_Values":[{"acme":[{"gone":{"json":"null"}},{"lines":["a"]},{"size":"1.5"}]}]}]}}"#
);
const QUERY: &str = concat!(
    r#"{"miva":{"version":1,"function":"ProductList_Load_Query","params":[],"query":{"filter":["#,
    r#"{"field":"price","operator":"LT","value":"10"},{"field":"code","operator":"IN","value":["a,b","c"]},{"or":2},"#,
    r#"{"field":"dt_updated","operator":"GE","value":"1970-01-01T00:00:46.147Z"},"#,
    r#"{"field":"CustomField_Values:acme:new","unchecked":"flag","operator":"TRUE"}],"#,
    r#""named_filters":[{"Product_Show":"Active"},{"Region":{"unchecked":"3"}}],"#,
    r#""columns":["uris",{"unchecked":"reviews"}],"sort":"price","descending":true,"offset":40,"count":20}}}"#
);
const ORDER: &str = concat!(
    r#"{"miva":{"version":1,"function":"Order_Create","params":["#,
    r#"{"Items":[[{"code":"TEE"},{"quantity":2},{"price":"5.50"}]]}]}}"#
);

#[track_caller]
fn is_stored_as<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: &T, text: &str) {
    assert_eq!(stored(value), text);
    assert_eq!(&serde_json::from_str::<T>(text).unwrap(), value);
}

/// Each case replaces a part of `text`, and gives what the error must then say.
#[track_caller]
fn refuses<T: DeserializeOwned + Debug>(text: &str, cases: &[(&str, &str, &str)]) {
    for (from, to, why) in cases {
        assert!(text.contains(from), "{from}");
        let message = serde_json::from_str::<T>(&text.replacen(from, to, 1)).expect_err(to).to_string();
        assert!(message.contains(why), "{message}");
    }
}

#[test]
fn a_request_names_its_function_and_keeps_every_digit() {
    let custom = CustomFields::new().with("acme", "size", dec!(1.5)).with("acme", "gone", CustomValue::Null).with(
        "acme",
        "lines",
        vec!["a".to_owned()],
    );
    let update = ProductUpdate::new(ProductRef::code("TEE")).price(dec!(99999999.99999998)).weight(Weight::grams(250));
    is_stored_as(&update.active(true).custom_fields(custom), UPDATE);
    is_stored_as(&OrderCreate::new().items([NewOrderItem::new("TEE", 2).price(dec!(5.50))]), ORDER);
}

#[test]
fn a_query_keeps_what_its_author_wrote() {
    let query = ProductListLoadQuery::new()
        .filter(ProductField::PRICE.lt(10).or(ProductField::CODE.is_in(["a,b", "c"])))
        .filter(ProductField::DT_UPDATED.ge(Timestamp::from_millisecond(46_147).unwrap()))
        .filter(CustomField::new("acme", "new").flag().is_true())
        .show(ProductShow::Active)
        .named_filter(Unchecked("Region"), 3)
        .include(ProductColumn::Uris)
        .include(Unchecked("reviews"))
        .sort_desc(ProductSort::Price)
        .offset(40)
        .count(20);
    is_stored_as(&query, QUERY);
}

#[test]
fn the_parts_of_a_request_are_stored_alone_too() {
    let input = r#"{"miva":{"version":1,"input":"NewOrderItem","params":[{"code":"TEE"},{"quantity":2}]}}"#;
    is_stored_as(&NewOrderItem::new("TEE", 2), input);
    let identifier = r#"{"miva":{"version":1,"identifier":"ProductRef","by":{"id":7}}}"#;
    is_stored_as(&ProductRef::id(7), identifier);
    refuses::<CategoryRef>(identifier, &[("7", "7", "`identifier` is `ProductRef`")]);
    refuses::<ProductRef>(identifier, &[("7", r#""7""#, "`by.id` has the wrong type")]);
    let filter = r#"{"miva":{"version":1,"filter":[{"field":"id","operator":"NOT_IN","value":[]}]}}"#;
    is_stored_as(&ProductField::ID.not_in([0; 0]), filter);
    is_stored_as(&ProductSort::Price, r#""price""#);
    is_stored_as(&ProductColumn::ImageType("main".to_owned()), r#""imagetype:main""#);
    let raw = concat!(
        r#"{"miva":{"version":1,"raw_call":"Module:acme:Rate","read":true,"domain_level":false,"#,
        r#""params":[{"Fee":{"unchecked":"0.10"}}]}}"#
    );
    is_stored_as(&RawCall::read("Module:acme:Rate").param("Fee", dec!(0.10)), raw);
}

#[test]
fn what_no_setter_could_have_built_is_refused() {
    refuses::<ProductInsert>(UPDATE, &[("TEE", "TEE", "a stored Product_Insert: `function` is `Product_Update`")]);
    refuses::<ProductUpdate>(
        UPDATE,
        &[
            (r#""version":1"#, r#""version":2"#, "`version` is 2, and this release reads version 1"),
            ("Product_Price", "Product_Prise", "did you mean `Product_Price`?"),
            (r#""99999999.99999998""#, "19.99", "`Product_Price` must be a decimal number in quotes"),
            (r#""99999999.99999998""#, "null", "`Product_Price` must be a decimal"),
            ("true", r#""yes""#, "`Product_Active` must be true or false"),
            (r#""g""#, r#""stone""#, "`Product_Weight.unit` must be"),
            (r#"{"product":{"code":"TEE"}},"#, "", "`product` is required"),
            (r#""code""#, r#""cdoe""#, "did you mean `code`?"),
            (r#""code""#, r#""id""#, "`product.id` has the wrong type"),
            ("true}", r#"true},{"Product_Active":false}"#, "`Product_Active` is given twice"),
            (r#""params""#, r#""query":{},"params""#, "`query` is not a known key"),
        ],
    );
    refuses::<OrderCreate>(
        ORDER,
        &[
            (":2", ":2.5", "`Items[0].quantity` must be a whole number"),
            (r#"{"code":"TEE"},"#, "", "`Items[0].code` is required"),
        ],
    );
}

#[test]
fn a_name_that_the_store_would_ignore_is_refused() {
    refuses::<ProductListLoadQuery>(
        QUERY,
        &[
            (r#""field":"price""#, r#""field":"prcie""#, "is not a known search field; did you mean `price`?"),
            (r#""sort":"price""#, r#""sort":"prcie""#, "is not a known sort field"),
            (r#""uris""#, r#""ursi""#, "is not a known column"),
            ("Product_Show", "Product_Shown", "is not a known named filter"),
            (r#""filter""#, r#""filters""#, "did you mean `filter`?"),
            (r#""LT""#, r#""CO""#, "`price` cannot be searched with `CO`"),
            (r#""10""#, r#""ten""#, "`price.value` must be a decimal"),
            (r#","value":"10""#, "", "`price.value` is missing"),
            (r#"{"or":2}"#, r#"{"or":3}"#, "`or` must join"),
            (r#"{"or":2}"#, r#"{"or":0}"#, "`or` must join"),
            (":20", ":-1", "`count` is negative"),
        ],
    );
}

#[tokio::test]
async fn a_limit_is_checked_on_sending_as_for_any_request() {
    let text = UPDATE.replace("99999999.99999998", "-5");
    let reopened: ProductUpdate = serde_json::from_str(&text).unwrap();
    Wire::start().await.refuses(&reopened, "Product_Price", "less than 0").await;
}

#[test]
fn a_secret_is_stored_in_full_and_stays_a_secret() {
    let text = stored(&CustomerUpdate::new(CustomerRef::id(7)).password("hunter22"));
    assert!(text.contains(r#"{"Customer_Password":"hunter22"}"#), "{text}");
    let reopened: CustomerUpdate = serde_json::from_str(&text).unwrap();
    assert!(reopened.has_secrets() && !format!("{reopened:?}").contains("hunter22"));

    let error =
        serde_json::from_str::<CustomerUpdate>(&text.replace(r#""hunter22""#, "987654")).unwrap_err().to_string();
    assert!(error.contains("`Customer_Password` must be text") && !error.contains("987654"), "{error}");
}

#[test]
fn the_deepest_filter_is_stored_and_what_could_not_be_read_is_not_written() {
    let alternating = |levels: i64| {
        let join = |inner: Filter<_>, id| match id % 2 {
            0 => inner.and(ProductField::ID.ne(id)),
            _ => ProductField::ID.eq(id).or(inner),
        };
        ProductListLoadQuery::new().filter((0..levels).fold(ProductField::ID.gt(0), join))
    };
    let deepest = alternating(1000);
    assert!(serde_json::from_str::<ProductListLoadQuery>(&stored(&deepest)).unwrap() == deepest);
    for (request, why) in [(alternating(1001), "more than 1000 levels"), (alternating(1).offset(u64::MAX), "`offset`")]
    {
        let message = serde_json::to_string(&request).unwrap_err().to_string();
        assert!(message.contains("cannot store") && message.contains(why), "{message}");
    }
}
