//! Records and values read back what they wrote, in every serde format and inside serde's attributes.

use std::collections::BTreeMap;
use std::fmt::Debug;

use miva_functions::order::{OrderCustomFieldListLoad, OrderStatus};
use miva_functions::product::*;
use miva_functions::product_copy::ProductCopy;
use miva_functions::{
    Binary, CustomFields, CustomValue, Decimal, ErrorCode, Function, Json, RawCall, Timestamp, Weight, dec, decode,
};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The keys that every product has.
const PRODUCT_KEYS: &str = concat!(
    r#""id":7,"code":"TEE","sku":"","name":"Tee","thumbnail":"","image":"","price":19.90,"cost":0,"weight":0.5,"#,
    r#""taxable":true,"active":true,"page_title":"""#
);
/// One of each thing that some format has trouble with.
const AWKWARD: &str = concat!(
    r#""price":12345678.12345678,"dt_updated":0,"descrip":null,"imagetype:main":3,"#,
    r#""CustomField_Values":{"customfields":{"code":"007","size":1.50,"none":null,"lines":["a","1"]}},"#,
    r#""new":{"z":[1.10,-3,null,true,{}],"a":"a\/b \u00e9"},"fee":20.00"#
);
/// No `f64` holds any of these numbers.
const LONG_NUMBERS: &str = concat!(
    r#""price":99999999.99999998,"CustomField_Values":{"m":{"n":0.12345678901234567891}},"#,
    r#""new":[0.12345678901234567891,18446744073709551616,1e999]"#
);

trait Value: Serialize + DeserializeOwned + Clone + PartialEq + Debug {}
impl<T: Serialize + DeserializeOwned + Clone + PartialEq + Debug> Value for T {}

#[derive(Clone, Copy, Debug)]
enum Format {
    Json,
    JsonValue,
    Toml,
    Yaml,
    MessagePack,
    NamedMessagePack,
    Postcard,
}

const SELF_DESCRIBING: [Format; 6] =
    [Format::Json, Format::JsonValue, Format::Toml, Format::Yaml, Format::MessagePack, Format::NamedMessagePack];

impl Format {
    fn write(self, value: &impl Serialize) -> Vec<u8> {
        match self {
            Self::Json => serde_json::to_vec(value).unwrap(),
            Self::JsonValue => serde_json::to_value(value).unwrap().to_string().into(),
            Self::Toml => toml::to_string(value).unwrap().into(),
            Self::Yaml => serde_norway::to_string(value).unwrap().into(),
            Self::MessagePack => rmp_serde::to_vec(value).unwrap(),
            Self::NamedMessagePack => rmp_serde::to_vec_named(value).unwrap(),
            Self::Postcard => postcard::to_allocvec(value).unwrap(),
        }
    }

    fn read<T: DeserializeOwned>(self, bytes: &[u8]) -> Result<T, Box<dyn std::error::Error>> {
        Ok(match self {
            Self::Json => serde_json::from_slice(bytes)?,
            Self::JsonValue => serde_json::from_value(serde_json::from_slice(bytes)?)?,
            Self::Toml => toml::from_slice(bytes)?,
            Self::Yaml => serde_norway::from_slice(bytes)?,
            Self::MessagePack | Self::NamedMessagePack => rmp_serde::from_slice(bytes)?,
            Self::Postcard => postcard::from_bytes(bytes).map_err(|error| error.to_string())?,
        })
    }

    #[track_caller]
    fn keeps<T: Value>(self, value: &T) -> T {
        let bytes = self.write(value);
        let shown = String::from_utf8_lossy(&bytes);
        assert!(!shown.contains("serde_json"), "{self:?}: {shown}");
        let read: T = self.read(&bytes).unwrap_or_else(|error| panic!("{self:?}: {error}: {shown}"));
        assert_eq!(&read, value, "{self:?}: {shown}");
        read
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Plain<T> {
    value: T,
    attempt: u8,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "job")]
enum Tagged<T> {
    Field { value: T },
    Newtype(T),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
enum Untagged<T> {
    Other { other: bool },
    Value(T),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Flattened<T> {
    attempt: u8,
    #[serde(flatten)]
    value: T,
}

#[track_caller]
fn keeps_inside_attributes<T: Value>(format: Format, value: &T) {
    format.keeps(&Tagged::Field { value: value.clone() });
    format.keeps(&Tagged::Newtype(value.clone()));
    format.keeps(&Plain { value: Untagged::Value(value.clone()), attempt: 1 });
    format.keeps(&Flattened { value: value.clone(), attempt: 1 });
}

#[track_caller]
fn is_kept_everywhere<T: Value>(value: T) {
    Format::Postcard.keeps(&Plain { value: value.clone(), attempt: 1 });
    for format in SELF_DESCRIBING {
        format.keeps(&Plain { value: value.clone(), attempt: 1 });
        keeps_inside_attributes(format, &value);
    }
}

fn stored(value: &impl Serialize) -> String {
    serde_json::to_string(value).unwrap()
}

/// A page of one product. A key in `members` replaces the product's own.
fn product_page(members: &str) -> String {
    format!(r#"{{"success":1,"data":{{"total_count":1,"start_offset":0,"data":[{{@,{members}}}]}}}}"#)
}

fn product(members: &str) -> Product {
    response::<ProductListLoadQuery>(&product_page(members)).data.remove(0)
}

/// `@` stands for a product's keys.
fn response<F: Function>(reply: &str) -> F::Response {
    decode::<F>(reply.replace('@', PRODUCT_KEYS).as_bytes()).unwrap()
}

#[test]
fn models() {
    is_kept_everywhere(product(AWKWARD));
}

#[test]
fn responses_of_every_layout() {
    is_kept_everywhere(response::<ProductUpdate>(r#"{"success":1}"#));
    is_kept_everywhere(response::<ProductListLoadQuery>(&product_page(AWKWARD)));
    is_kept_everywhere(response::<ProductCopy>(r#"{"success":1,"completed":true,"data":{@}}"#));
    is_kept_everywhere(response::<ProductInsert>(r#"{"success":1,"data":{@},"id":8}"#));
    is_kept_everywhere(response::<OrderCustomFieldListLoad>(r#"{"success":1,"data":[{"code":"a","name":"A"}]}"#));
    for data in [r#"{"fee":1.10}"#, "[1.10]", "1.10", r#""text""#, "null"] {
        is_kept_everywhere(response::<RawCall>(&format!(r#"{{"success":1,"data":{data}}}"#)));
    }
}

#[test]
fn enums() {
    for status in [OrderStatus::Shipped, OrderStatus::from("999"), OrderStatus::from("odd")] {
        is_kept_everywhere(status.clone());
        Format::Json.keeps(&BTreeMap::from([(1, status.clone())]));
        Format::Json.keeps(&std::collections::HashMap::from([(status, 1)]));
    }
    for code in ["EOF", "007", "true", ""] {
        is_kept_everywhere(ErrorCode::from(code));
    }
}

#[test]
fn the_value_types() {
    let product = product(AWKWARD);
    let custom_fields: CustomFields = product.custom_fields.unwrap();
    custom_fields.iter().for_each(|(_, _, value)| is_kept_everywhere(value.clone()));
    product.extra.iter().for_each(|(_, json)| is_kept_everywhere(json.clone()));
    is_kept_everywhere(custom_fields);
    is_kept_everywhere(product.extra);
    is_kept_everywhere(Binary::from(b"text".to_vec()));
    is_kept_everywhere(Binary::from(vec![0, 255]));
    is_kept_everywhere(Weight::grams(dec!(99999999.99999998)));
    is_kept_everywhere(Weight::from(dec!(1.5)));
}

#[test]
fn a_users_own_decimals_and_times() {
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    struct Invoice {
        total: Decimal,
        due: Timestamp,
    }
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    struct AnyFormat {
        #[serde(with = "miva_functions::decimal_as_text")]
        total: Decimal,
        #[serde(with = "miva_functions::optional_decimal_as_text")]
        tax: Option<Decimal>,
        due: Timestamp,
    }
    let invoice = Invoice { total: dec!(99999999.99999998), due: Timestamp::from_second(86_400).unwrap() };
    assert_eq!(stored(&invoice), r#"{"total":"99999999.99999998","due":"1970-01-02T00:00:00Z"}"#);
    SELF_DESCRIBING.into_iter().for_each(|format| keeps_inside_attributes(format, &invoice));
    is_kept_everywhere(AnyFormat { total: invoice.total, tax: Some(dec!(0.10)), due: invoice.due });
    Format::Postcard.keeps(&AnyFormat { total: invoice.total, tax: None, due: invoice.due });
}

#[test]
fn csv_keeps_a_cell_as_it_is() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Row {
        status: OrderStatus,
        earlier: Option<OrderStatus>,
        code: ErrorCode,
        custom: CustomValue,
    }
    let rows = [
        Row { status: OrderStatus::Shipped, earlier: None, code: "007".into(), custom: "1.50".into() },
        Row { status: "odd".into(), earlier: Some("999".into()), code: "true".into(), custom: "".into() },
    ];
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.iter().for_each(|row| writer.serialize(row).unwrap());
    let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();
    assert_eq!(text, "status,earlier,code,custom\n200,,007,1.50\nodd,999,true,\n");
    let read: Vec<Row> = csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect();
    assert_eq!(read, rows);
}

#[test]
fn other_formats_keep_every_digit_by_every_route() {
    let product = product(LONG_NUMBERS);
    assert_eq!(stored(&Format::Postcard.keeps(&product)), stored(&product));
    for format in [Format::Toml, Format::Yaml, Format::MessagePack, Format::NamedMessagePack] {
        assert_eq!(stored(&format.keeps(&product).price), r#""99999999.99999998""#);
        keeps_inside_attributes(format, &product);
    }
}

#[test]
fn json_that_serde_read_ahead_refuses_a_number_that_may_be_rounded() {
    for price in ["67108863.99999999", "99999999.9999999", "99999999.99999990", "0.00000001", "-19.90"] {
        keeps_inside_attributes(Format::Json, &product(&format!(r#""price":{price}"#)));
    }
    let job = Tagged::Newtype(product(r#""price":99999999.99999998"#));
    let error = serde_json::from_str::<Tagged<Product>>(&stored(&job)).unwrap_err().to_string();
    assert!(error.contains("the number in `price` has more than 15 digits"), "{error}");
    assert!(!error.contains("9999"), "{error}");
}

#[test]
fn a_json_value_gets_text_for_a_price_that_it_would_round() {
    let product = product(r#""price":99999999.99999998"#);
    let value = serde_json::to_value(&product).unwrap();
    assert_eq!(value["price"], "99999999.99999998");
    assert_eq!(value["weight"], 0.5);
    assert_eq!(serde_json::from_value::<Product>(value).unwrap(), product);
}

/// Users' files hold these bytes, so none may ever stop opening.
#[test]
fn the_stored_forms() {
    let fields = CustomFields::new().with("m", "size", dec!(1.50));
    let wrapped = br#"{"m":{"size":1.50}}"#;
    assert_eq!(Format::Postcard.write(&fields), [b"\x01\x0cmiva_json_v1\x13", &wrapped[..]].concat());
    assert_eq!(Format::MessagePack.write(&fields), [b"\x81\xacmiva_json_v1\xb3", &wrapped[..]].concat());
    assert_eq!(Format::Postcard.write(&OrderStatus::Shipped), b"\x03200");
    assert_eq!(stored(&Tagged::Newtype(OrderStatus::Shipped)), r#"{"job":"Newtype","miva_json_v1":"200"}"#);
    assert_eq!(stored(&Weight::grams(180)), r#"{"value":"180","unit":"g"}"#);
    let toml = toml::to_string(&product(r#""id":7"#)).unwrap();
    assert!(toml.starts_with("id = 7\ncode = \"TEE\"\n") && toml.contains("\nprice = \"19.90\"\n"), "{toml}");
}

#[test]
fn a_binary_form_still_opens_after_the_spec_learns_more() {
    let before = response::<ProductUpdate>(r#"{"success":1,"data":{@}}"#);
    let after: ProductInsertResponse = Format::Postcard.read(&Format::Postcard.write(&before)).unwrap();
    assert_eq!(after.data.unwrap().price.to_string(), "19.90");
}

#[test]
fn a_damaged_or_newer_form_is_refused() {
    let error = |yaml: &str| serde_norway::from_str::<Json>(yaml).unwrap_err().to_string();
    assert!(error("miva_json_v2: '1'").contains("only a newer release"));
    assert!(error(r#"a: { miva_json_v1: '1,"b":2' }"#).contains("malformed JSON"));
    assert!(error(&format!("{}{}", "[".repeat(65), "]".repeat(65))).contains("nested more than 64 deep"));
    assert!(serde_json::from_str::<Weight>(r#"{"value":"1","unit":"st"}"#).unwrap_err().to_string().contains("`unit`"));
}

#[test]
fn free_form_json_that_looks_like_a_wrapper_stays_as_it_is() {
    for text in [r#"{"miva_json_v1":"1"}"#, r#"["\ud800"]"#] {
        let json: Json = text.parse().unwrap();
        for format in [Format::Json, Format::Yaml, Format::Postcard] {
            assert_eq!(format.keeps(&json).as_json(), text);
        }
    }
}

#[test]
fn json_compares_by_value() {
    let json = |text: &str| text.parse::<Json>().unwrap();
    assert_eq!(json(r#"{"a":1.10,"b":"\/"}"#), json(r#"{"b":"/","a":1.1}"#));
    for (a, b) in [("1.0", "1"), ("1", r#""1""#), ("[1]", "[1,1]"), (r#"{"a":1}"#, r#"{"b":1}"#), ("1e99", "1e98")] {
        assert_ne!(json(a), json(b));
    }
    assert_ne!(json("99999999.99999998"), json("99999999.99999999"));
}

#[test]
fn requests_and_their_parts_are_kept_everywhere() {
    let custom = CustomFields::new().with("m", "code", "007").with("m", "none", CustomValue::Null);
    let update = ProductUpdate::new(ProductRef::code("1")).weight(Weight::grams(250)).custom_fields(custom);
    is_kept_everywhere(update.price(dec!(99999999.99999998)).name("true"));
    let filter = ProductField::PRICE.lt(dec!(99999999.99999998)).or(ProductField::DT_UPDATED.gt(Timestamp::MAX));
    is_kept_everywhere(ProductListLoadQuery::new().filter(filter.clone()).include(ProductColumn::Uris).count(5));
    is_kept_everywhere(filter);
    is_kept_everywhere(ProductListLoadQuery::new());
    is_kept_everywhere(InventoryAdjustment::new(ProductRef::id(i64::MAX), -3));
    is_kept_everywhere(ProductRef::sku("7"));
    let unsorted: Json = r#"{"z":0.12345678901234567891,"a":1.10}"#.parse().unwrap();
    let raw = RawCall::write("Module:acme:Set").param("Settings", unsorted);
    assert!(stored(&Format::JsonValue.keeps(&raw)).contains(r#"{\"z\":0.12345678901234567891,\"a\":1.10}"#));
    is_kept_everywhere(raw);
    for format in SELF_DESCRIBING.into_iter().chain([Format::Postcard]) {
        format.keeps(&Plain { value: (ProductSort::Price, ProductColumn::ImageType("a".to_owned())), attempt: 1 });
    }
}

#[test]
fn csv_keeps_a_long_decimal_only_as_text() {
    #[derive(Deserialize)]
    struct Row {
        guessed: Decimal,
        #[serde(with = "miva_functions::decimal_as_text")]
        exact: Decimal,
    }
    let text = "guessed,exact\n99999999.99999998,99999999.99999998\n";
    let row: Row = csv::Reader::from_reader(text.as_bytes()).deserialize().next().unwrap().unwrap();
    assert_eq!(row.exact.to_string(), "99999999.99999998");
    assert_ne!(row.guessed, row.exact);
}

/// TOML is left out, as its own errors show the line at fault.
#[track_caller]
fn assert_unquoted<T: Value>(stored: &impl Serialize) {
    use Format::{Json, JsonValue, MessagePack, NamedMessagePack, Yaml};
    for format in [Json, JsonValue, Yaml, MessagePack, NamedMessagePack] {
        let bytes = format.write(&Plain { value: stored, attempt: 1 });
        let Err(error) = format.read::<Plain<T>>(&bytes) else { panic!("{format:?} reads it") };
        let shown = format!("{error} {error:?}");
        assert!(!shown.contains("4111"), "{format:?}: {shown}");
    }
}

#[test]
fn an_error_in_reading_quotes_no_value() {
    use miva_functions::customer::{CustomerRef, CustomerUpdate};
    use serde_json::json;

    let request = CustomerUpdate::new(CustomerRef::id(7)).password("pw4111, expected 4111");
    let twice = serde_json::to_string(&request).unwrap();
    for stored in [json!(twice), json!(4111), json!(4111.5)] {
        assert_unquoted::<CustomerUpdate>(&stored);
        assert_unquoted::<ProductListLoadQuery>(&stored);
        assert_unquoted::<CustomerRef>(&stored);
        assert_unquoted::<InventoryAdjustment>(&stored);
        assert_unquoted::<miva_functions::Filter<ProductField>>(&stored);
        assert_unquoted::<RawCall>(&stored);
        assert_unquoted::<Product>(&stored);
        assert_unquoted::<ProductListLoadQueryResponse>(&stored);
        assert_unquoted::<CustomFields>(&stored);
        assert_unquoted::<Weight>(&stored);
    }
    assert_unquoted::<ProductSort>(&twice);
    assert_unquoted::<Product>(&BTreeMap::from([("miva_json_v1", 4111)]));
    assert_unquoted::<Weight>(&BTreeMap::from([("value", "1"), ("unit", "4111")]));

    let error = serde_json::from_str::<CustomerUpdate>(&json!(twice).to_string()).unwrap_err().to_string();
    assert!(error.starts_with("invalid type: string, expected an object with the key `miva` at line 1"), "{error}");
    assert!(serde_json::from_str::<CustomerUpdate>(&twice[..20]).unwrap_err().is_eof());
}
