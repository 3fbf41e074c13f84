//! A weight parameter.

use rust_decimal::Decimal;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::decimal::exact_decimal;
use super::formats::without_value;

const OUNCES: &str = "oz";
const POUNDS: &str = "lb";
const GRAMS: &str = "g";
const KILOGRAMS: &str = "kg";

/// A weight to send. A bare [`Decimal`] converts to one in the store's own unit; the store converts the others.
///
/// The store rounds what it converts to 8 places, and its factors disagree: 1000 g becomes 2.2046226 lb, and 1 kg
/// 2.20462262 lb. So to compare a weight with what is read back, convert it yourself and send a bare number.
///
/// It is serialized as `{"value":"180","unit":"g"}`, with a `unit` of `null` for the store's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Weight {
    pub(crate) value: Decimal,
    pub(crate) unit: Option<&'static str>,
}

impl Weight {
    /// A weight in ounces.
    pub fn ounces(value: impl Into<Decimal>) -> Self {
        Self { value: value.into(), unit: Some(OUNCES) }
    }

    /// A weight in pounds.
    pub fn pounds(value: impl Into<Decimal>) -> Self {
        Self { value: value.into(), unit: Some(POUNDS) }
    }

    /// A weight in grams.
    pub fn grams(value: impl Into<Decimal>) -> Self {
        Self { value: value.into(), unit: Some(GRAMS) }
    }

    /// A weight in kilograms.
    pub fn kilograms(value: impl Into<Decimal>) -> Self {
        Self { value: value.into(), unit: Some(KILOGRAMS) }
    }
}

impl From<Decimal> for Weight {
    fn from(value: Decimal) -> Self {
        Self { value, unit: None }
    }
}

/// A shape that every format can hold as it is.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Weight", expecting = "a weight, with `value` and `unit`")]
struct StoredWeight {
    value: String,
    unit: Option<String>,
}

impl Serialize for Weight {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        StoredWeight { value: self.value.to_string(), unit: self.unit.map(str::to_owned) }.serialize(out)
    }
}

impl<'de> Deserialize<'de> for Weight {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let stored = StoredWeight::deserialize(input).map_err(without_value)?;
        let Some(value) = exact_decimal(&stored.value) else {
            return Err(D::Error::custom("a weight's `value` must be a number of at most 28 digits"));
        };
        match stored.unit.as_deref() {
            None => Ok(value.into()),
            Some(OUNCES) => Ok(Self::ounces(value)),
            Some(POUNDS) => Ok(Self::pounds(value)),
            Some(GRAMS) => Ok(Self::grams(value)),
            Some(KILOGRAMS) => Ok(Self::kilograms(value)),
            Some(_) => Err(D::Error::custom("a weight's `unit` must be `oz`, `lb`, `g` or `kg`")),
        }
    }
}
