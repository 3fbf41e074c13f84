//! A customer's address book, and the sums of a business account.
//!
//! A customer holds its shipping and billing address in columns of its own. The book has a copy of each, named by
//! `ship_id` and `bill_id`, but only if the address is complete.

use rust_decimal::Decimal;

use super::{ADDRESS, Record, Shape, State, two_places};

/// One of a customer's two default addresses.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Shipping,
    Billing,
}

impl Side {
    /// In the order in which the server deals with them.
    pub(crate) const BOTH: [Self; 2] = [Self::Shipping, Self::Billing];

    pub(crate) fn id_key(self) -> &'static str {
        match self {
            Self::Shipping => "ship_id",
            Self::Billing => "bill_id",
        }
    }

    /// Each column of the customer, with that of an entry in the address book.
    fn columns(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        ADDRESS.into_iter().map(move |(_, ship, bill)| {
            let own = if self == Self::Shipping { ship } else { bill };
            (own, &ship["ship_".len()..])
        })
    }

    /// This address of a customer, as an entry that is not in the book.
    pub(crate) fn address_of(self, customer: &Record) -> Record {
        let mut address = Record::new(Shape::Address, 0);
        address.set("cust_id", customer.id);
        self.copy_into(&mut address, customer);
        address.set("descrip", address.get("addr1"));
        address
    }

    fn copy_into(self, address: &mut Record, customer: &Record) {
        for (own, key) in self.columns() {
            address.set(key, customer.get(own));
        }
        if self == Self::Shipping {
            address.set("resdntl", customer.get("ship_res"));
        }
    }

    /// Makes `address` this address of a customer.
    pub(crate) fn adopt(self, customer: &mut Record, address: &Record) {
        customer.set(self.id_key(), address.id);
        for (own, key) in self.columns() {
            customer.set(own, address.get(key));
        }
        if self == Self::Shipping {
            customer.set("ship_res", address.get("resdntl"));
        }
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Follows `Email_Validate`.
fn is_email(text: &str) -> bool {
    let Some((name, domain)) = text.split_once('@') else {
        return false;
    };
    let name_is_valid = !name.is_empty() && !name.starts_with('.') && !name.ends_with('.');
    let domain_is_valid = matches!(domain.as_bytes(), [first, _, .., next_to_last, last]
        if first.is_ascii_alphanumeric() && next_to_last.is_ascii_alphabetic() && last.is_ascii_alphabetic());
    name_is_valid && domain_is_valid && domain.contains('.') && !text.contains(' ') && !text.contains("..")
}

/// Checks the `email`, `phone`, `fax` or `zip` of an address in `country`. The server has rules for two countries.
pub(crate) fn check_contact(key: &str, text: &str, country: &str) -> Result<(), &'static str> {
    let is_phone = || is_digits(&text.replace(['+', '/', '(', ')', '-', 'x', '.', ' '], ""));
    let is_zip = |zip: &str, length| is_digits(zip) && zip.len() == length;
    let is_us_zip = || text.split_once('-').map_or(is_zip(text, 5), |(zip, more)| is_zip(zip, 5) && is_zip(more, 4));
    match (key, country) {
        _ if text.is_empty() => Ok(()),
        ("email", _) if !is_email(text) => Err("Please specify a valid email address"),
        ("phone" | "fax", "US" | "DE") if !is_phone() => Err("Please specify a valid phone number"),
        ("zip", "US") if !is_us_zip() => Err("Please specify a valid zip/postal code"),
        ("zip", "DE") if !is_zip(text, 5) => Err("Please specify a valid zip/postal code"),
        _ => Ok(()),
    }
}

/// Follows `Validate_StandardFields`, with the fields that a new store requires.
pub(crate) fn check_address(address: &Record) -> Result<(), String> {
    const PARTS: [(&str, Option<&str>); 10] = [
        ("fname", Some("First name")),
        ("lname", Some("Last name")),
        ("email", Some("Email")),
        ("phone", Some("Phone")),
        ("fax", None),
        ("addr1", Some("Address")),
        ("city", Some("City")),
        ("state", Some("State")),
        ("zip", Some("Zip")),
        ("cntry", Some("Country")),
    ];
    for (key, required_as) in PARTS {
        if let Some(label) = required_as
            && address.text(key).is_empty()
        {
            return Err(format!("{label} is required"));
        }
        check_contact(key, address.text(key), address.text("cntry"))?;
    }
    Ok(())
}

impl State {
    /// The first entry in its customer's book that equals `address`, ignoring case.
    pub(crate) fn same_address(&self, address: &Record) -> Option<&Record> {
        let is_same = |other: &&Record| {
            Side::Shipping.columns().all(|(_, key)| other.text(key).to_lowercase() == address.text(key).to_lowercase())
        };
        self[Shape::Address].of(address.int("cust_id")).find(is_same)
    }

    /// Saves a customer as `Customer_Update` does: dated, and with its address book and its accounts' sums in step.
    pub(crate) fn update_customer(&mut self, mut customer: Record, now: i64) {
        for side in Side::BOTH {
            let id = self.file_address(&customer, side);
            customer.set(side.id_key(), id);
        }
        customer.set("dt_updated", now);
        self.save(customer);
    }

    pub(super) fn save_customer(&mut self, customer: Record) {
        let old_account = self[Shape::Customer].get(customer.id).map_or(0, |saved| saved.int("account_id"));
        let new_account = customer.int("account_id");
        let has_orders = customer.int("order_cnt") != 0;
        self[Shape::Customer].save(customer);
        if has_orders && old_account != new_account {
            self.total_up_account(old_account);
            self.total_up_account(new_account);
        }
    }

    /// Puts one of a customer's addresses into the book, as `CustomerAddress_Update_Customer` does. Returns its id
    /// there, or 0 if it is incomplete.
    pub(super) fn file_address(&mut self, customer: &Record, side: Side) -> i64 {
        let mut wanted = side.address_of(customer);
        let current = self[Shape::Address].get(customer.int(side.id_key()));
        let is_shared = side == Side::Billing && customer.int("bill_id") == customer.int("ship_id");
        let mut entry = match (self.same_address(&wanted), current) {
            (Some(same), _) if side == Side::Billing => return same.id,
            (Some(same), _) => same.clone(),
            (None, _) if check_address(&wanted).is_err() => return 0,
            (None, Some(current)) if !is_shared => current.clone(),
            (None, current) => {
                // A billing address that parts from the shipping address is as residential as that was.
                if let Some(shared) = current {
                    wanted.set("resdntl", shared.get("resdntl"));
                }
                wanted.id = self[Shape::Address].next_id();
                wanted
            }
        };
        side.copy_into(&mut entry, customer);
        self.save(entry)
    }

    /// A deleted customer's orders become those of a guest.
    pub(super) fn forget_customer(&mut self, customer: &Record) {
        for order in self[Shape::Order].rows_mut() {
            if order.int("cust_id") == customer.id {
                order.set("cust_id", 0);
            }
        }
        self.total_up_account(customer.int("account_id"));
    }

    /// Works out a business account's sums from those of its customers.
    pub(super) fn total_up_account(&mut self, account_id: i64) {
        let Some(mut account) = self[Shape::BusinessAccount].get(account_id).cloned() else {
            return;
        };
        let mut count = 0;
        let mut total = Decimal::ZERO;
        for customer in self[Shape::Customer].rows().iter().filter(|customer| customer.int("account_id") == account_id)
        {
            count += customer.int("order_cnt");
            total = total.saturating_add(customer.decimal("order_tot"));
        }
        account.set("order_cnt", count);
        account.set("order_tot", total);
        account.set("order_avg", two_places(total.checked_div(count.into()).unwrap_or_default()));
        self.save(account);
    }
}
