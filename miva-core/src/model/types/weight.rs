//! A weight parameter.

use rust_decimal::Decimal;

/// A weight to send. A bare [`Decimal`] converts to one in the store's own unit; the store converts the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Weight {
    pub(crate) value: Decimal,
    pub(crate) unit: Option<&'static str>,
}

impl Weight {
    /// A weight in ounces.
    pub fn ounces(value: impl Into<Decimal>) -> Self {
        Self { value: value.into(), unit: Some("oz") }
    }

    /// A weight in pounds.
    pub fn pounds(value: impl Into<Decimal>) -> Self {
        Self { value: value.into(), unit: Some("lb") }
    }

    /// A weight in grams.
    pub fn grams(value: impl Into<Decimal>) -> Self {
        Self { value: value.into(), unit: Some("g") }
    }

    /// A weight in kilograms.
    pub fn kilograms(value: impl Into<Decimal>) -> Self {
        Self { value: value.into(), unit: Some("kg") }
    }
}

impl From<Decimal> for Weight {
    fn from(value: Decimal) -> Self {
        Self { value, unit: None }
    }
}
