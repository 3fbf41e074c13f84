//! Reads a seed's business accounts, price groups and coupons.

use super::objects;
use crate::state::{DiscountModule, Record, Shape, State};
use crate::wire::{Input, Refusal};

/// The columns that a record has unless it gives them.
type Defaults = &'static [(&'static str, &'static str)];

const SECTIONS: [(&str, Shape, Defaults); 3] = [
    ("business_accounts", Shape::BusinessAccount, &[]),
    ("price_groups", Shape::PriceGroup, &[("custscope", "A"), ("rate", "R")]),
    ("coupons", Shape::Coupon, &[("custscope", "A")]),
];

pub(super) fn is_section(key: &str) -> bool {
    SECTIONS.iter().any(|(section, ..)| *section == key)
}

/// A module is given as its code, or as replies show it.
fn read_module(group: &mut Record, input: &Input<'_>) -> Result<(), Refusal> {
    if let Some(given) = input.value("module") {
        let code = given.json.get("code").unwrap_or(given.json).text();
        let module =
            DiscountModule::with_code(&code).ok_or_else(|| given.refuse(format!("Module '{code}' not found")))?;
        group.set("module_id", module.id);
    }
    Ok(())
}

impl State {
    pub(super) fn import_groups(&mut self, seed: &Input<'_>) -> Result<(), Refusal> {
        for (section, shape, defaults) in SECTIONS {
            for given in objects(seed, section)? {
                let mut record = self.read_seeded(shape, &given)?;
                self.check_seeded_code(&record, &given)?;
                for &(key, default) in defaults {
                    if record.text(key).is_empty() {
                        record.set(key, default);
                    }
                }
                read_module(&mut record, &given)?;
                self.save(record);
            }
        }
        Ok(())
    }
}
