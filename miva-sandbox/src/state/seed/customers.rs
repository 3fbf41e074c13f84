//! Reads what a seeded customer implies: its business account, and the entries of its address book.

use crate::state::{Record, Shape, Side, State};
use crate::wire::{Input, Refusal};

impl State {
    pub(super) fn import_customer_details(&mut self, customer: &mut Record, input: &Input<'_>) -> Result<(), Refusal> {
        let is_foreign = |address: &Record| address.int("cust_id") != customer.id;
        for side in Side::BOTH {
            let id = customer.int(side.id_key());
            if self[Shape::Address].get(id).is_some_and(is_foreign) {
                return Err(Refusal::input(input.path(side.id_key()), format!("The address id {id} is taken")));
            }
        }
        self.import_account(customer, input)?;
        for side in Side::BOTH {
            let id = customer.int(side.id_key());
            if !input.has(side.id_key()) {
                let filed_id = self.file_address(customer, side);
                customer.set(side.id_key(), filed_id);
            } else if id != 0 && self[Shape::Address].get(id).is_none() {
                let mut address = side.address_of(customer);
                address.id = id;
                self.save(address);
            }
        }
        Ok(())
    }

    /// Makes the account that `business_title` names, with the customer's `account_id` if it gives one.
    fn import_account(&mut self, customer: &mut Record, input: &Input<'_>) -> Result<(), Refusal> {
        let Some(title) = input.value("business_title") else {
            return Ok(());
        };
        let text = title.json.text();
        let given_id = input.has("account_id").then(|| customer.int("account_id")).filter(|&id| id != 0);
        if text.is_empty() {
            customer.set("account_id", given_id.unwrap_or(0));
            return Ok(());
        }
        let accounts = &self[Shape::BusinessAccount];
        let known_id = accounts.find(&text).map(|account| account.id);
        let id = given_id.or(known_id).unwrap_or(accounts.next_id());
        if known_id != accounts.get(id).map(|account| account.id) {
            return Err(title.refuse(format!("The account '{text}' has another id, or the id {id} another title")));
        }
        if known_id.is_none() {
            let mut account = Record::new(Shape::BusinessAccount, id);
            account.set_uncut("title", text.into_owned().into());
            self.save(account);
        }
        customer.set("account_id", id);
        Ok(())
    }
}
