//! Reads a seed's shipping methods and carriers.

use super::{objects, refuse_unknown};
use crate::state::orders::ShippingMethod;
use crate::state::{State, modules};
use crate::wire::{Input, Need, Refusal};

impl State {
    pub(super) fn import_shipping(&mut self, seed: &Input<'_>) -> Result<(), Refusal> {
        for carrier in seed.elements("tracking_types") {
            self.tracking_types.push(carrier.text()?);
        }
        if !seed.has("shipping_methods") {
            return Ok(());
        }
        let methods = self.shipping_methods.get_or_insert_default();
        for given in objects(seed, "shipping_methods")? {
            refuse_unknown(&given, |key| matches!(key, "module" | "code" | "name"))?;
            let at = given.required("module")?.choice(&modules::SHIPPING.map(|(_, code)| code))?;
            let (module_id, _) = modules::SHIPPING[at];
            let code = given.required("code")?.text()?;
            if methods.iter().any(|other| other.is(module_id, &code)) {
                return Err(Refusal::input(given.path("code"), format!("'{code}' is taken")));
            }
            let name = given.checked_text("name", Need::NotBlank)?.unwrap_or_else(|| code.clone());
            methods.push(ShippingMethod { module_id, code, name });
        }
        Ok(())
    }
}
