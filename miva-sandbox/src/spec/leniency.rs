//! Where the server takes more, or less, than the spec offers.
//!
//! The spec gives one spelling of each parameter, and requires some whose absence the server answers by silently
//! wiping or doing nothing. Other clients rely on that tolerance, so only strict mode holds them to the spec.

use super::{Param, Spec};

/// Functions and nested objects, with the parameters that the server lets go missing.
pub(super) const OPTIONAL: &[(&str, &[&str])] = &[
    ("AvailabilityGroupBusinessAccount_Update_Assigned", &["Assigned"]),
    ("AvailabilityGroupCategory_Update_Assigned", &["Assigned"]),
    ("AvailabilityGroupCustomer_Update_Assigned", &["Assigned"]),
    ("CategoryURI_Redirect", &["Destination"]),
    ("Module:quote:QuoteCustomFieldValues_Update_Quote", &["Quote_CustomFields"]),
    ("Module:quote:QuoteNote_Update_Public", &["Public"]),
    ("Module:quote:Quote_Update_Customer_ID", &["Customer_ID"]),
    ("ModuleChange", &["Module_Data"]),
    ("OrderList_Archive", &["Delete_Payment_Data", "Delete_Shipping_Labels"]),
    ("OrderShipmentUpdate", &["cost", "tracknum", "tracktype"]),
    ("PageURI_Redirect", &["Destination"]),
    ("PriceGroup_Update", &["Exclusions"]),
    ("ProductImage_Update_Type", &["ImageType_ID"]),
    ("ProductKit_Update_Parts", &["Parts"]),
    ("ProductURI_Redirect", &["Destination"]),
    ("ProductVariant_Insert", &["Attributes", "Parts"]),
    ("ProductVariant_Update", &["Attributes", "Parts", "Pricing"]),
    ("QuoteCustomFieldValue", &["code", "value"]),
    ("ResourceAttributeInput", &["value"]),
];

/// A key in the spec, and another that the server reads in its place.
pub(super) const ALIASES: &[(&str, &str)] = &[
    ("Address_ID", "CustomerAddress_ID"),
    ("Edit_ParentCategory", "ParentCategory_Code"),
    ("Options", "Attributes"),
    ("PaymentCard_ID", "CustomerPaymentCard_ID"),
    ("Source_Edit_Page", "Source_Page_Code"),
    ("Dest_Edit_Branch", "Dest_Branch_Name"),
];

/// Enums of which the server takes any value.
pub(super) const OPEN_ENUMS: &[&str] = &["OrderChargeType", "ReturnedStock", "UriStatus"];

/// The assignment lists that have no short cut for a call that wants neither kind of row.
pub(super) const ALWAYS_PAGED: &[&str] =
    &["CopyProductRulesCustomFieldList_Load_Query", "CopyProductRulesModuleList_Load_Query"];

/// The functions that the vendor's pages describe, and that the server offers only to its own admin.
pub(crate) const NOT_OFFERED: &[&str] = &["Image_Add"];

impl Spec {
    fn params_mut(&mut self, owner: &str) -> Option<&mut Vec<Param>> {
        match self.functions.get_mut(owner) {
            Some(function) => Some(&mut function.params),
            None => self.inputs.get_mut(owner).map(|nested| &mut nested.params),
        }
    }

    pub(super) fn mark_tolerated_omissions(&mut self) {
        for (owner, keys) in OPTIONAL {
            for param in self.params_mut(owner).into_iter().flatten() {
                param.omission_tolerated = keys.contains(&param.key.as_str());
            }
        }
    }
}
