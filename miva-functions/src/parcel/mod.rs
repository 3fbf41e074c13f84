//! Ships a part of an order, exactly once. It needs the features `order_item` and `provision`.
//!
//! ```no_run
//! use miva_functions::parcel::Parcel;
//!
//! # async fn example(client: &miva_functions::Client) -> Result<(), miva_functions::parcel::ParcelError> {
//! let parcel = Parcel::new(1002, "ERP-1002-1").product("TEE-01", 1).tracking_number("1Z0001").carrier("UPS");
//! let shipped = parcel.ship(client).await?;
//! println!("shipment {}", shipped.shipment.id);
//! # Ok(())
//! # }
//! ```

mod goods;
mod plan;
mod report;
mod run;

use miva_core::{Client, Decimal, Timestamp};

use self::goods::{Goods, Name};
pub use self::report::{ParcelError, Shipped};

/// Goods of one order that leave together, and become one shipment that is marked shipped.
///
/// **After any failure or crash, ship the same parcel again.** It keeps no state of its own: it looks at the order,
/// splits off what it needs unless an earlier attempt has, and ships whole lines under its code, which the store takes
/// only once.
///
/// Grant `OrderList_Load_Query`, `OrderShipmentList_Load_Query`, `OrderItem_Split` and `Provision_Store` to the token.
///
/// # Which lines it takes
///
/// - Pending lines, and then back-ordered ones. Never a line that is cancelled, returned or in another shipment, even
///   one that is only being picked.
/// - Lines are *alike* if their code, SKU, name, price, options and subscription are, as after a split. Such lines
///   stand in for one another. If the goods could come from lines that are not alike, the parcel is refused.
/// - A kit or a variant is one line, under its master product's code. Its parts cannot ship apart.
/// - A charge that is a child of a line, such as a deposit, ships with that line and is not to be named. A child line
///   of the type `product` is goods like any other.
/// - A subscription's line ships whole or not at all, since the store will not split it.
///
/// The order's total, charges and discounts stay as they are. But the store rounds each line to cents, so after a
/// split at a price with fractions of a cent, the order's next edit can move its total by a cent.
///
/// # What it cannot guard against
///
/// The store has no lock, so **ship an order's parcels one at a time**, and not while someone edits or picks that
/// order. Otherwise a line can change between the look and the write: two runs may take the same line, or both pass
/// the store's check of the code. A request that timed out is such a run until the store has finished it. The shipment
/// is read back, and one with other goods than the parcel's is a [`ParcelError::Conflict`].
///
/// If someone deletes the shipment, its code is free, and the parcel would ship again.
#[derive(Clone, Debug)]
#[must_use]
pub struct Parcel {
    order_id: i64,
    code: String,
    goods: Vec<Goods>,
    tracking_number: Option<String>,
    carrier: Option<String>,
    cost: Option<Decimal>,
    shipped_at: Option<Timestamp>,
}

impl Parcel {
    /// An empty parcel. `code` names its shipment, and must be the same on every attempt and unique in the whole
    /// store: make it from the order's id and the parcel's number.
    pub fn new(order_id: i64, code: impl Into<String>) -> Self {
        let code = code.into();
        Self { order_id, code, goods: Vec::new(), tracking_number: None, carrier: None, cost: None, shipped_at: None }
    }

    /// Adds units of the product with this code, in any letter case. Naming it twice adds up.
    pub fn product(self, code: impl Into<String>, quantity: i64) -> Self {
        self.with(Name::Product(code.into()), quantity)
    }

    /// Adds units of the goods with this SKU, in any letter case. It tells variants apart, since the line of a variant
    /// with one part has that part's SKU.
    pub fn sku(self, sku: impl Into<String>, quantity: i64) -> Self {
        self.with(Name::Sku(sku.into()), quantity)
    }

    /// Adds units of the goods on this line. A split moves units to a new line, so they may come from any line that is
    /// alike, and you can use the same id in each of the order's parcels.
    pub fn line(self, line_id: i64, quantity: i64) -> Self {
        self.with(Name::Line(line_id), quantity)
    }

    /// The carrier's number for the parcel.
    pub fn tracking_number(self, number: impl Into<String>) -> Self {
        Self { tracking_number: Some(number.into()), ..self }
    }

    /// The carrier, as the store's tracking links name it, such as `UPS`.
    pub fn carrier(self, carrier: impl Into<String>) -> Self {
        Self { carrier: Some(carrier.into()), ..self }
    }

    /// What the carrier charged. It does not change the order's total.
    pub fn cost(self, cost: impl Into<Decimal>) -> Self {
        Self { cost: Some(cost.into()), ..self }
    }

    /// When it left. The default is the time of shipping, by this machine's clock.
    pub fn shipped_at(self, time: Timestamp) -> Self {
        Self { shipped_at: Some(time), ..self }
    }

    /// Ships it, unless the order has this parcel's shipment already. That one is then left as it is.
    ///
    /// It takes four requests, and two more for each line that it splits.
    pub async fn ship(&self, client: &Client) -> Result<Shipped, ParcelError> {
        run::ship(self, client).await
    }

    /// Like [`ship`](Self::ship), for a program without an async runtime.
    #[cfg(feature = "blocking")]
    pub fn ship_blocking(&self, client: &miva_core::blocking::Client) -> Result<Shipped, ParcelError> {
        client.wait_for(async |client| self.ship(client).await)
    }

    fn with(mut self, name: Name, quantity: i64) -> Self {
        self.goods.push(Goods { name, quantity });
        self
    }
}
