//! Exact decimals from text: a number that does not fit is refused, never rounded.

use rust_decimal::Decimal;

const MAX_SCALE: i32 = 28;
const MAX_MANTISSA: u128 = (1 << 96) - 1;

/// Makes a [`Decimal`] from a literal at compile time, digit for digit.
///
/// ```
/// # use miva_model::dec;
/// assert_eq!(dec!(99_999_999.99999998).to_string(), "99999999.99999998");
/// assert_eq!(dec!(-2.50).to_string(), "-2.50");
/// ```
#[macro_export]
macro_rules! dec {
    ($number:literal) => {
        const {
            match $crate::__private::parse_decimal(::core::stringify!($number).as_bytes(), true) {
                ::core::option::Option::Some(number) => number,
                ::core::option::Option::None => ::core::panic!("not a decimal number of at most 28 digits"),
            }
        }
    };
}

/// For `dec!`. The text of a Rust `literal` may also hold underscores, and a space after its sign.
pub const fn parse_decimal(text: &[u8], literal: bool) -> Option<Decimal> {
    parse(text, if literal { Spelling::RustLiteral } else { Spelling::Plain })
}

/// Reads `-12.50` or `1.25e1`.
#[inline]
pub(crate) fn exact_decimal(text: &str) -> Option<Decimal> {
    parse(text.as_bytes(), Spelling::Plain)
}

#[derive(Clone, Copy)]
enum Spelling {
    Plain,
    RustLiteral,
}

/// The number is `mantissa` divided by ten to the power of `scale`.
const fn parse(mut text: &[u8], spelling: Spelling) -> Option<Decimal> {
    let negative = matches!(text, [b'-', ..]);
    if let [b'-' | b'+', rest @ ..] = text {
        text = rest;
    }
    let mut mantissa = 0_u128;
    let mut scale = 0_i32;
    let mut has_digit = false;
    let mut in_fraction = false;
    while let [byte, rest @ ..] = text {
        text = rest;
        match *byte {
            b'0'..=b'9' => {
                has_digit = true;
                let longer = mantissa * 10 + (*byte - b'0') as u128;
                if longer <= MAX_MANTISSA && scale < MAX_SCALE {
                    mantissa = longer;
                    scale += in_fraction as i32;
                } else if *byte != b'0' || !in_fraction {
                    // Only a zero after the point can be dropped without changing the number.
                    return None;
                }
            }
            b'.' if !in_fraction => in_fraction = true,
            b'_' | b' ' if matches!(spelling, Spelling::RustLiteral) => {}
            b'e' | b'E' => {
                let Some(exponent) = parse_exponent(text) else { return None };
                scale -= exponent;
                break;
            }
            _ => return None,
        }
    }
    // An exponent can leave the scale outside 0 to 28, which is all that a `Decimal` has.
    if mantissa == 0 && (scale < 0 || scale > MAX_SCALE) {
        scale = 0;
    }
    while scale < 0 && mantissa <= MAX_MANTISSA {
        mantissa *= 10;
        scale += 1;
    }
    while scale > MAX_SCALE && mantissa.is_multiple_of(10) {
        mantissa /= 10;
        scale -= 1;
    }
    if !has_digit || mantissa > MAX_MANTISSA || scale > MAX_SCALE {
        return None;
    }
    Some(Decimal::from_parts(mantissa as u32, (mantissa >> 32) as u32, (mantissa >> 64) as u32, negative, scale as u32))
}

const fn parse_exponent(text: &[u8]) -> Option<i32> {
    let Ok(text) = str::from_utf8(text) else { return None };
    match i16::from_str_radix(text, 10) {
        Ok(exponent) => Some(exponent as i32),
        Err(_) => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Option<String> {
        exact_decimal(text).map(|number| number.to_string())
    }

    #[test]
    fn keeps_every_digit() {
        for (text, expected) in [
            ("99999999.99999998", "99999999.99999998"),
            ("-0.10", "-0.10"),
            (".5", "0.5"),
            ("0e32767", "0"),
            ("1e-8", "0.00000001"),
            ("1.25E+3", "1250"),
            ("79228162514264337593543950335", "79228162514264337593543950335"),
            ("1.00000000000000000000000000000000", "1.0000000000000000000000000000"),
        ] {
            assert_eq!(parsed(text).as_deref(), Some(expected), "{text}");
        }
    }

    #[test]
    fn reads_what_rust_decimal_displays() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let mantissa = (rng.u128(..=MAX_MANTISSA) >> rng.u32(..100)) as i128;
            let number = Decimal::from_i128_with_scale(if rng.bool() { mantissa } else { -mantissa }, rng.u32(..=28));
            let shown = number.to_string();
            assert_eq!(parsed(&shown), Some(shown));
        }
    }

    #[test]
    fn refuses_what_it_would_have_to_round_or_guess() {
        for text in ["", "-", ".", "1,5", "1_0", "1.2.3", "1e", "e5", "1e99", "1e-29", "NaN"] {
            assert_eq!(parsed(text), None, "{text}");
        }
        assert_eq!(parsed("79228162514264337593543950336"), None);
        assert_eq!(parsed("0.12345678901234567890123456789"), None);
    }
}
