//! Which numbers come through an `f64` unchanged.
//!
//! serde's `tag`, `untagged` and `flatten` read a whole value ahead and keep its fractions as `f64`, before this crate
//! sees them. So does a `serde_json::Value`.

use serde_json::Value;

/// Two numbers of at most this many significant digits never share an `f64`.
const SAFE_DIGITS: i32 = f64::DIGITS as i32;
/// The decimal places of Miva's prices and weights.
const PRICE_PLACES: i32 = 8;
/// Below 2²⁶, neighbouring `f64`s are less than 10⁻⁸ apart, so two prices never share one, even with 16 digits.
const SAFE_PRICE_LIMIT: f64 = 67_108_864.0;

/// The JSON text of the number that became `float`, unless it has so many digits that it may have been rounded.
pub(super) fn certain_digits(float: f64) -> Option<String> {
    // Rust prints the fewest digits that give the same `f64` again. Infinity and NaN have no `e`.
    let scientific = format!("{float:e}");
    let (mantissa, exponent) = scientific.split_once('e')?;
    let digits = mantissa.bytes().filter(u8::is_ascii_digit).count() as i32;
    let places = digits - 1 - exponent.parse::<i32>().ok()?;
    let is_safe_price = places <= PRICE_PLACES && float.abs() < SAFE_PRICE_LIMIT;
    (digits <= SAFE_DIGITS || is_safe_price).then(|| format!("{float:?}"))
}

/// What a `serde_json::Value` makes of the JSON number `digits`.
pub(super) fn through_value(digits: &str) -> Option<String> {
    serde_json::from_str::<Value>(digits).ok().map(|value| value.to_string())
}

/// With `arbitrary_precision`, serde_json gives an `f64` only if that prints as the very digits that it read.
pub(super) fn serde_json_keeps_digits() -> bool {
    through_value("0.10").as_deref() == Some("0.10")
}

#[cfg(test)]
mod tests {
    use rust_decimal::Decimal;

    use super::*;

    fn through_f64(number: Decimal) -> Option<Decimal> {
        let digits = certain_digits(serde_json::from_str(&number.to_string()).unwrap())?;
        Some(digits.parse().or_else(|_| Decimal::from_scientific(&digits)).unwrap())
    }

    #[test]
    fn every_price_below_the_limit_and_every_number_of_15_digits_is_unchanged() {
        const LIMIT: i64 = 67_108_864 * 100_000_000;
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let price = Decimal::new(rng.i64(1 - LIMIT..LIMIT) >> rng.u32(..4).pow(3), 8);
            assert_eq!(through_f64(price), Some(price));
            let number = Decimal::new(rng.i64(0..10_i64.pow(15)), rng.u32(..=22));
            assert_eq!(through_f64(number), Some(number));
            let mut padded = Decimal::new(rng.i64(0..10_i64.pow(15)), 7);
            padded.rescale(8);
            assert_eq!(through_f64(padded), Some(padded));
        }
    }

    #[test]
    fn what_may_have_been_rounded_is_refused() {
        for float in [99_999_999.999_999_99, 0.1 + 0.2, 2_f64.powi(70), f64::NAN, f64::INFINITY] {
            assert_eq!(certain_digits(float), None, "{float}");
        }
    }
}
