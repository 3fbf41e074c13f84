//! A customer's address book. A change to a default address is also one to the customer's own columns.

use super::{Context, Functions};
use crate::state::{Param, Record, Shape, Side, check_address};
use crate::wire::Need::{Optional, Required};
use crate::wire::{Outcome, Refusal, success};

pub(super) const FUNCTIONS: Functions = &[
    ("CustomerAddressList_Load_Query", |call| call.list_owned(Shape::Address, Shape::Customer)),
    ("CustomerAddress_Insert", insert),
    ("CustomerAddress_Update", update),
    ("CustomerAddress_Update_Residential", update_residential),
    ("CustomerAddress_Delete", delete),
    ("CustomerAddressList_Delete", delete_listed),
];

const PARAMS: &[Param] = &[
    ("Description", "descrip", Optional),
    ("FirstName", "fname", Optional),
    ("LastName", "lname", Optional),
    ("Email", "email", Optional),
    ("Phone", "phone", Optional),
    ("Fax", "fax", Optional),
    ("Company", "comp", Optional),
    ("Address1", "addr1", Optional),
    ("Address2", "addr2", Optional),
    ("City", "city", Optional),
    ("State", "state", Optional),
    ("Zip", "zip", Optional),
    ("Country", "cntry", Optional),
    ("Residential", "resdntl", Optional),
];

/// Reads and checks an address. Each function has its own codes for one that is incomplete and one that is repeated.
fn read(call: &Context<'_>, address: &mut Record, [incomplete, repeated]: [&str; 2]) -> Result<(), Refusal> {
    address.read_params(call.input, PARAMS)?;
    if address.text("descrip").is_empty() {
        address.set("descrip", address.get("addr1"));
    }
    check_address(address).map_err(|message| Refusal::error(incomplete, message))?;
    if call.state.same_address(address).is_some_and(|same| same.id != address.id) {
        return Err(Refusal::error(repeated, "Customer address already exists"));
    }
    Ok(())
}

/// Makes `address` the customer's default wherever that was `replaced_id`, and dates the customer either way.
fn replace_defaults(call: &mut Context<'_>, mut customer: Record, replaced_id: i64, address: &Record) {
    let sides: Vec<Side> = Side::BOTH.into_iter().filter(|side| customer.int(side.id_key()) == replaced_id).collect();
    if sides.is_empty() {
        return call.state.mark_updated(Shape::Customer, customer.id, call.now);
    }
    for side in sides {
        side.adopt(&mut customer, address);
    }
    call.state.update_customer(customer, call.now);
}

/// The address becomes each default that the customer lacks.
fn insert(call: &mut Context<'_>) -> Outcome {
    let customer = call.named(Shape::Customer)?;
    let mut address = call.state.draft(Shape::Address);
    address.set("cust_id", customer.id);
    read(call, &mut address, ["MER-CUS-JSN-00035", "MER-CUS-JSN-00036"])?;
    call.state.save(address.clone());
    replace_defaults(call, customer, 0, &address);
    call.inserted(Shape::Address, address.id, PARAMS)
}

fn update(call: &mut Context<'_>) -> Outcome {
    let customer = call.named(Shape::Customer)?;
    let mut address = call.named(Shape::Address)?;
    if address.int("cust_id") != customer.id {
        return Err(Refusal::error("MER-CUS-JSN-00038", "Customer address not found"));
    }
    read(call, &mut address, ["MER-CUS-JSN-00039", "MER-CUS-JSN-00040"])?;
    call.state.save(address.clone());
    replace_defaults(call, customer, address.id, &address);
    Ok(success())
}

/// The customer's own `ship_res` stays as it was, and overwrites this at the customer's next update.
fn update_residential(call: &mut Context<'_>) -> Outcome {
    let mut address = call.named(Shape::Address)?;
    address.read_params(call.input, &[("Residential", "resdntl", Required)])?;
    call.state.mark_updated(Shape::Customer, address.int("cust_id"), call.now);
    call.state.save(address);
    Ok(success())
}

fn remove(call: &mut Context<'_>, customer: Record, address_id: i64) {
    call.state.delete(Shape::Address, address_id);
    replace_defaults(call, customer, address_id, &Record::new(Shape::Address, 0));
}

/// An address that does not exist is no error, but another customer's is.
fn delete(call: &mut Context<'_>) -> Outcome {
    let customer = call.named(Shape::Customer)?;
    if let Ok(address) = call.named(Shape::Address) {
        if address.int("cust_id") != customer.id {
            return Err(Refusal::error("MER-CUS-JSN-00042", "Customer address not found"));
        }
        remove(call, customer, address.id);
    }
    Ok(success())
}

fn delete_listed(call: &mut Context<'_>) -> Outcome {
    let customer_id = call.named(Shape::Customer)?.id;
    call.process_ids("CustomerAddress_IDs", |call, id| {
        let is_own = call.state[Shape::Address].of(customer_id).any(|address| address.id == id);
        if is_own && let Some(customer) = call.state[Shape::Customer].get(customer_id).cloned() {
            remove(call, customer, id);
        }
    })
}
