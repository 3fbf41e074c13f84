//! The names that a store knows, by which a tag without state here is told from a misspelled one.

use crate::functions::{Context, StatelessWrites};
use crate::wire::{Logged, Tag};

/// Top-level tags are named `Subject_Verb`. Each entry has some verbs, then the subjects that take them.
#[rustfmt::skip]
const STORE_TAGS: &[(&str, &str)] = &[
    ("add", "import note report"),
    ("add add_item add_product backorder_items customfield delete delete_item update update_item", "order"),
    ("add add_template add_templatecopy delete delete_all update", "productattribute"),
    ("add customfield", "box"),
    ("add customfield delete update", "category customer page product"),
    ("add delete", "image itemextension merchandisingprompt"),
    ("add delete delete_all", "font themebutton themetypography uri"),
    ("add delete delete_all delete_default generate update update_default", "productvariant"),
    ("add delete delete_all update", "cssresource javascriptresource productsubscriptionterm resourcegroup"),
    ("add delete deleteall update", "state"),
    ("add delete select", "skin"),
    ("add delete update",
     "affiliate aisearchindex attributetemplate attributetemplateattribute attributetemplateattributeoption \
      availabilitygroup businessaccount collection copypagerules copyproductrules coupon customeraddress \
      digitaldownloadcdn encryption feed giftcertificate imagetype item paymentcardtype pricegroup \
      productattributeoption scheduledtask upsoldproduct"),
    ("add delete_all_product delete_file delete_type replace_type", "productimage"),
    ("add setstatus", "ordershipment"),
    ("assign unassign",
     "availabilitygroupbusinessaccount availabilitygroupcategory availabilitygroupcollection \
      availabilitygroupcustomer availabilitygrouppaymentmethod availabilitygroupproduct \
      availabilitygroupshippingmethod categorycollection categoryproduct collectionproduct country \
      couponbusinessaccount couponcustomer couponpricegroup ordercoupon orderpricegroup pageitem \
      pricegroupbusinessaccount pricegroupcategory pricegroupcollection pricegroupcustomer \
      pricegroupexcludedcategory pricegroupexcludedcollection pricegroupexcludedproduct \
      pricegroupexcludedproductsubscriptionterm pricegroupproduct pricegroupproductsubscriptionterm \
      pricegroupqualifyingcollection pricegroupqualifyingproduct pricegroupqualifyingproductsubscriptionterm \
      productrelatedproduct upsoldproductrequiredproduct"),
    ("assign unassign unassign_all_combinedresource",
     "csscombinedresourcexresource javascriptcombinedresourcexresource"),
    ("assign unassign unassign_all_group", "cssresourcexgroup javascriptresourcexgroup"),
    ("assign unassign unassign_all_resource", "cssresourcexpage javascriptresourcexpage"),
    ("cleanup", "module"),
    ("delete delete_all generate_variants update", "productkit"),
    ("import_assign import_unassign user_assign user_unassign", "group"),
    ("replace", "countries"),
    ("update",
     "affiliateemailnotification affiliatelostpasswordemail affiliateoptions aisettings cachesettings \
      categoryfacetrules customerfields customerlostpasswordemail customersettings \
      digitaldownloadproductsettings digitaldownloadsettings discountoptions facetrules giftcertificatesales \
      handlingcharge inventoryemailnotification inventoryproductsettings inventorysettings marginsettings \
      merchandisingsettings mivapaysettings packagingrules paymentmethodrules paymentrules productpaymentrules \
      productshippingrules productsubscriptionsettings redissettings searchsettings shippingmethodrules \
      shippingrules subscriptionsettings themelayout upsellsettings"),
];

/// The modules that have tags of their own, apart from the page components, whose codes start with `cmp-`.
const MODULES: &str = "\
    baseunit canvat cod combofacets devat discount_customerspecific discount_saleprice \
    flatrate gencurr imagemanagement minunit mod10 mvga packbycube packbyquantity packbyweight \
    productcharges productdata ptbship qship quote shoptax statetax stdfacets templatebatchreports \
    templateorderemails vat wtbship";

fn lists(words: &str, word: &str) -> bool {
    words.split(' ').any(|listed| listed.eq_ignore_ascii_case(word))
}

pub(super) fn is_store_tag(name: &str) -> bool {
    let (subject, verb) = name.split_once('_').unwrap_or_default();
    STORE_TAGS.iter().any(|(verbs, subjects)| lists(verbs, verb) && lists(subjects, subject))
}

pub(super) fn is_module(code: &str) -> bool {
    code.starts_with("cmp-") || lists(MODULES, code)
}

/// A tag that a store would carry out, about something that the sandbox does not keep.
pub(super) fn pass_over(call: &Context<'_>, tag: Tag<'_>) -> Result<(), Logged> {
    match call.settings.stateless_writes {
        StatelessWrites::Sampled => Ok(()),
        StatelessWrites::Refused => Err(tag.log("The sandbox keeps no state for this tag")),
    }
}
