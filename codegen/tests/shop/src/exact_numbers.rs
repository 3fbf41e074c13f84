//! This crate turns on serde_json's `arbitrary_precision` and `preserve_order`, and so do all that it depends on.

use miva_functions::{Decimal, dec, decode};
use serde_json::Value;

use crate::stamps::{Card, StampGive};

/// No `f64` holds any of these three numbers.
const CARD: &str = r#"{"id":9007199254740993,"stamps":1,"worth":99999999.99999998,"zeal":0.12345678901234567890123}"#;

#[test]
fn the_features_are_on() {
    assert_eq!(serde_json::from_str::<Value>(CARD).unwrap().to_string(), CARD);
}

#[test]
fn a_reply_is_read_and_written_exactly() {
    let response = decode::<StampGive>(format!(r#"{{"success":1,"data":{CARD}}}"#).as_bytes()).unwrap();
    assert_eq!((response.data.id, response.data.worth), (9_007_199_254_740_993, Some(dec!(99999999.99999998))));
    assert_eq!(serde_json::to_string(&response.data).unwrap(), CARD);
    assert_eq!(serde_json::to_value(&response.data).unwrap().to_string(), CARD);
}

#[test]
fn every_way_into_a_model_is_exact() {
    let cards: [Card; 3] = [
        serde_json::from_str(CARD).unwrap(),
        serde_json::from_reader(CARD.as_bytes()).unwrap(),
        serde_json::from_value(serde_json::from_str(CARD).unwrap()).unwrap(),
    ];
    for card in cards {
        assert_eq!(serde_json::to_string(&card).unwrap(), CARD);
    }
}

#[test]
fn all_digits_of_a_decimal_and_of_free_form_json_survive() {
    let text =
        r#"{"id":1,"stamps":1,"worth":1.234567890123456789012345678,"settings":{"z":1.10000000000000000001,"a":[]}}"#;
    let card: Card = serde_json::from_value(serde_json::from_str(text).unwrap()).unwrap();
    assert_eq!(card.worth, Some(Decimal::from_i128_with_scale(1_234_567_890_123_456_789_012_345_678, 27)));
    assert_eq!(serde_json::to_string_pretty(&card).unwrap().split_whitespace().collect::<String>(), text);
}

#[test]
fn a_value_that_serde_reads_ahead_is_exact_too() {
    #[derive(serde::Serialize, serde::Deserialize)]
    #[serde(tag = "job")]
    enum Job {
        Punch(Card),
        Mail {
            #[serde(flatten)]
            card: Card,
            fee: Decimal,
        },
    }
    let keys = CARD.trim_matches(['{', '}']);
    for text in [format!(r#"{{"job":"Punch",{keys}}}"#), format!(r#"{{"job":"Mail",{keys},"fee":"0.10"}}"#)] {
        let through_value = serde_json::from_value(serde_json::from_str(&text).unwrap()).unwrap();
        for job in [serde_json::from_str::<Job>(&text).unwrap(), through_value] {
            assert_eq!(serde_json::to_string(&job).unwrap(), text);
        }
    }
}
