//! A user's own records supply identifiers and parameters as the built-in ones do.

use miva_functions::product::ProductRef;

use crate::stamps::{GoldCard, StampGive, StampKind, StampedProduct};

#[test]
fn a_model_that_extends_a_built_in_one_names_itself_by_the_inherited_field() {
    let mut row = StampedProduct::default();
    row.product.id = 7;
    row.id = 8;
    assert_eq!(ProductRef::from(&row), ProductRef::id(7));
}

#[test]
fn a_request_takes_required_and_optional_parameters_from_a_record() {
    let mut gold = GoldCard::default();
    gold.card.id = 3;
    assert_eq!(StampGive::from_card(&gold, ProductRef::id(7)), StampGive::new(3, ProductRef::id(7)));

    let mut row = StampedProduct::default();
    row.product.code = "TEE".to_owned();
    row.kind = StampKind::Gift;
    let expected = StampGive::new(3, ProductRef::code("TEE")).kind(StampKind::Gift);
    assert_eq!(StampGive::for_product(&row, 3), expected);
}
