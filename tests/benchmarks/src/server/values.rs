//! Made-up values, written the way a store writes them.

use std::fmt::{self, Display};

use fastrand::Rng;
use rust_decimal::Decimal;

/// A number in ten-thousandths, which the SDKs' floats still carry without loss.
#[derive(Clone, Copy)]
pub struct Exact(pub i64);

impl Exact {
    pub fn cents(cents: i64) -> Self {
        Self(cents * 100)
    }

    /// Mostly cents, sometimes whole, sometimes with four places.
    pub fn price(rng: &mut Rng) -> Self {
        match rng.u8(..10) {
            0 => Self(rng.i64(100..5_000_000)),
            1 | 2 => Self::cents(rng.i64(1..500) * 100),
            _ => Self::cents(rng.i64(99..50_000)),
        }
    }

    /// A share of it, cut to cents.
    pub fn percent(self, percent: i64) -> Self {
        Self::cents(self.0 * percent / 10_000)
    }

    /// With two places, as the store writes totals.
    pub fn rounded(self) -> Decimal {
        Decimal::new((self.0 + 50) / 100, 2)
    }

    /// An amount's key, and its twin for display.
    pub fn amount(self, key: &str) -> String {
        format!(r#""{key}": {0}, "formatted_{key}": "${0}""#, self.rounded())
    }

    /// The weight keys.
    pub fn weight(self) -> String {
        format!(r#""weight": {self}, "formatted_weight": "{} pounds""#, self.rounded())
    }
}

/// With no trailing zeros, as the store writes prices.
impl Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Decimal::new(self.0, 4).normalize().fmt(f)
    }
}

pub fn pick<'a>(rng: &mut Rng, words: &[&'a str]) -> &'a str {
    words[rng.usize(..words.len())]
}

/// Some need escaping, and some are not ASCII.
pub fn product_name(rng: &mut Rng) -> String {
    let style = pick(rng, &["Classic", "Heavy Duty", "Organic", "Slim", "Vintage", "Compact", "Café", "12\" Deluxe"]);
    let material = pick(rng, &["Cotton", "Stainless Steel", "Walnut", "Ceramic", "Leather", "Bamboo"]);
    let thing = pick(rng, &["Tote Bag", "Mug", "Desk Lamp", "Serving Tray", "Tool Roll", "Plant Stand", "Apron"]);
    format!("{style} {material} {thing}")
}

pub fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

pub fn time(rng: &mut Rng) -> i64 {
    rng.i64(1_500_000_000..1_760_000_000)
}
