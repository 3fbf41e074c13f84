//! Code as it was written before the spec's renames. Each `expect` fails the build unless its item gets a warning.

use miva_functions::product::ProductRef;

use crate::mock;
use crate::stamps::*;

#[tokio::test]
#[expect(deprecated)]
async fn old_names_send_the_new_ones() {
    let (client, store) = mock::store(&[r#"{"success":1,"data":{"id":7,"stamps":3}}"#]);
    let request = StampAdd::new(7, ProductRef::id(1)).note("hi").kind(MarkKind::Gift);
    let response: StampAddResponse = client.send(&request).await.unwrap();
    let card: Booklet = response.data;
    assert_eq!(card.marks, 3);
    let sent = store.last().json();
    assert_eq!([&sent["Module_Function"], &sent["Remark"], &sent["Kind"]], ["Stamp_Give", "hi", "G"]);
}

#[test]
fn a_request_that_was_stored_under_the_old_names_still_reads() {
    let stored = r#"{"miva":{"version":1,"function":"Module:acme-stamps:Stamp_Add",
        "params":[{"Card_ID":7},{"product":{"id":1}},{"Note":"hi"}]}}"#;
    let request: StampGive = serde_json::from_str(stored).unwrap();
    assert_eq!(request, StampGive::new(7, ProductRef::id(1)).remark("hi"));
}

#[test]
#[expect(deprecated)]
fn a_renamed_list_keeps_its_query_types() {
    let old = MarkListLoadQuery::new().filter(MarkField::ID.eq(1)).sort(MarkSort::Id).include(MarkColumn::Remark);
    let new = StampListLoadQuery::new().filter(StampField::ID.eq(1)).sort(StampSort::Id).include(StampColumn::Remark);
    assert_eq!(format!("{old:?}"), format!("{new:?}"));
}

#[test]
#[expect(deprecated)]
fn renamed_fields_and_bases_hold_copies() {
    let gold: GoldCard = serde_json::from_str(r#"{"id":1,"marks":8,"tier":2}"#).unwrap();
    assert_eq!((gold.stamps, gold.marks, gold.card.stamps, gold.booklet.marks), (8, 8, 8, 8));
    let stamp: Stamp = serde_json::from_str(r#"{"id":1,"type":"G"}"#).unwrap();
    assert_eq!((stamp.kind, stamp.r#type), (Some(StampKind::Gift), Some(StampKind::Gift)));
}

#[test]
#[expect(deprecated)]
fn a_deprecated_setter_still_works() {
    assert!(format!("{:?}", StampGive::new(7, ProductRef::id(1)).legacy(true)).contains(r#""Legacy": true"#));
}

#[test]
#[expect(deprecated)]
fn a_renamed_enum_value_still_matches() {
    assert!(matches!(StampKind::from("G"), StampKind::Present));
}
