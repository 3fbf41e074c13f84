//! What became of a parcel.

use std::fmt;

use miva_core::Error;

use crate::shipment::ShipmentWithItems;

/// A [`Parcel`](super::Parcel) that has shipped.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shipped {
    /// Its shipment, as the store has it now.
    pub shipment: ShipmentWithItems,
    /// An earlier attempt had shipped it.
    pub had_shipped_already: bool,
}

/// Why a [`Parcel`](super::Parcel) is not known to have shipped.
#[derive(Debug)]
#[non_exhaustive]
pub enum ParcelError {
    /// A call failed. Whatever that call's outcome, the parcel may have shipped, and it is safe to ship it again.
    Store(Error),
    /// The parcel is faulty, or the order is missing, lacks the goods or leaves the choice of line open.
    ///
    /// Nothing has shipped. Nor was a line split, unless the order changed during the run.
    #[non_exhaustive]
    Refused {
        /// What is wrong, for a person to read.
        reason: String,
    },
    /// A shipment has the parcel's code, but belongs to another order, has not left, or has other goods or another
    /// tracking number. Either the code was used twice, or the shipment or its order was edited: someone must look.
    #[non_exhaustive]
    Conflict {
        /// What differs, for a person to read.
        reason: String,
    },
}

impl From<Error> for ParcelError {
    fn from(error: Error) -> Self {
        Self::Store(error)
    }
}

impl fmt::Display for ParcelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Store(error) => error.fmt(f),
            Self::Refused { reason } | Self::Conflict { reason } => f.write_str(reason),
        }
    }
}

impl std::error::Error for ParcelError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Store(error) => error.source(),
            Self::Refused { .. } | Self::Conflict { .. } => None,
        }
    }
}
