//! Products, categories, attributes and variants.

use miva_functions::attribute::{AttributeInsert, AttributeRef, OptionInsert, OptionRef};
use miva_functions::attribute_template::*;
use miva_functions::category::*;
use miva_functions::common::UriStatus;
use miva_functions::image::ProductImageAdd;
use miva_functions::product::*;
use miva_functions::product_copy::*;
use miva_functions::uri::{ProductUriInsert, ProductUriRedirect, UriDestinationType};
use miva_functions::variant::*;
use miva_functions::{CustomFields, dec};

use crate::Sender;

pub fn send(out: &mut Sender) {
    products(out);
    categories(out);
    attributes(out);
    variants(out);
    images_copies_and_uris(out);
}

pub fn boot() -> ProductRef {
    ProductRef::code("BOOT")
}

fn products(out: &mut Sender) {
    out.send(
        ProductInsert::new("CLOG", "Clog \"Søren\" 木")
            .sku("CL-1")
            .description("<p>Alder\nand leather</p>")
            .page_title("Clogs")
            .price(dec!(99999999.99999998))
            .cost(dec!(12.5))
            .weight(dec!(1.25))
            .inventory(7)
            .taxable(true)
            .active(false)
            .custom_fields(CustomFields::new().with("customfields", "material", "alder")),
    );
    out.send(ProductUpdate::new(ProductRef::code("CLOG")).new_code("CLOG-2").description("").price(dec!(19.99)));
    out.send(ProductDelete::new(ProductRef::sku("CL-1")));
    out.send(ProductListAdjustInventory::new([
        InventoryAdjustment::new(ProductRef::id(501), -2),
        InventoryAdjustment::new(ProductRef::code("LACE"), 30),
        InventoryAdjustment::new(ProductRef::sku("BT-1"), 1),
    ]));
    out.send(
        InventoryProductSettingsUpdate::new(boot())
            .track_product(true)
            .track_low_stock_level(InventoryOverride::Yes)
            .low_stock_level("3")
            .hide_out_of_stock_products(InventoryOverride::StoreDefault)
            .low_stock_message_short("Few left")
            .adjust_stock_by(4),
    );
    out.send(
        ProductShippingRulesUpdate::new(boot())
            .ships_in_own_packaging(true)
            .width(dec!(8.5))
            .length(dec!(14))
            .height(dec!(5.25))
            .limit_shipping_methods(true)
            .shipping_methods([
                AllowedShippingMethod::new("flatrate", "ground"),
                AllowedShippingMethod::new("ups", "02"),
            ]),
    );
    let cheap_or_listed = ProductField::PRICE.lt(dec!(9.5)).or(ProductField::CODE.is_in(["BOOT", "LACE"]));
    out.send(
        ProductListLoadQuery::new()
            .filter(ProductField::ACTIVE.is_true().and(cheap_or_listed))
            .show(ProductShow::All)
            .include(ProductColumn::Inventory)
            .include(ProductColumn::CustomFields)
            .sort_desc(ProductSort::Price)
            .offset(1)
            .count(25),
    );
}

fn categories(out: &mut Sender) {
    out.send(CategoryInsert::new("winter", "Winter").active(true).page_title("For snow").parent_category("shoes"));
    out.send(CategoryUpdate::new(CategoryRef::code("winter")).new_code("snow").name("Snow").active(false));
    out.send(CategoryProductUpdateAssigned::new(CategoryRef::code("shoes"), boot(), true));
    out.send(CategoryProductListLoadQuery::new(CategoryRef::code("shoes")).assigned(true).unassigned(false));
}

fn attributes(out: &mut Sender) {
    out.send(
        AttributeInsert::new(boot(), AttributeType::SwatchSelect)
            .code("color")
            .prompt("Color")
            .price(dec!(1.5))
            .weight(dec!(0.125))
            .required(true)
            .inventory(true),
    );
    out.send(
        OptionInsert::new(AttributeRef::code("color"), "tan", "Tan")
            .product(boot())
            .cost(dec!(0.75))
            .make_default(true),
    );
    out.send(AttributeTemplateInsert::new("fit", "Fit"));
    out.send(
        AttributeTemplateOptionInsert::new(AttributeTemplateAttributeRef::code("width"), "wide", "Wide")
            .template(AttributeTemplateRef::code("fit"))
            .price(dec!(4))
            .make_default(false),
    );
    out.send(AttributeTemplateProductUpdateAssigned::new(AttributeTemplateRef::id(3), ProductRef::id(501), true));
}

fn variants(out: &mut Sender) {
    let by_code = VariantChoice::new(AttributeRef::code("fit"), OptionRef::code("wide"))
        .template_attribute(AttributeTemplateAttributeRef::code("width"));
    let by_id = VariantChoice::new(AttributeRef::id(11), OptionRef::id(12))
        .template_attribute(AttributeTemplateAttributeRef::id(13));
    let parts = [VariantPart::new(VariantPartRef::code("LACE"), 2), VariantPart::new(VariantPartRef::id(501), 1)];

    out.send_naming_template(ProductVariantInsert::new(boot(), [by_code.clone(), by_id.clone()], parts.clone()));
    out.send_naming_template(ProductVariantUpdate::new(
        boot(),
        21,
        [by_id.clone()],
        parts,
        VariantPricing::new(VariantPricingMethod::Master),
    ));
    out.send(
        ProductVariantPricingUpdate::new(boot(), 21, VariantPricingMethod::Specific)
            .price(dec!(130.5))
            .cost(dec!(61))
            .weight(dec!(3.5)),
    );
    out.send_naming_template(
        ProductVariantListLoadProduct::new(boot())
            .include_default_variant(true)
            .limits([by_id, by_code])
            .exclusions([VariantExclusion::new(AttributeRef::id(14))]),
    );
    out.send(
        ProductKitUpdateParts::new(boot(), 11, 12, [KitPart::new(502, 2), KitPart::new(501, 1)])
            .template_attribute_id(13),
    );
    out.send(ProductKitGenerateVariants::new(boot(), VariantPricingMethod::Sum));
}

fn images_copies_and_uris(out: &mut Sender) {
    out.send(ProductImageAdd::new(boot(), "graphics/00000001/boot.jpg", 2));
    out.send(
        CopyProductRulesInsert::new("Basics").core_product_data(true).attributes(true).images(false).product_kits(true),
    );
    out.send(
        ProductCopy::new(SourceProductRef::code("BOOT"), "BOOT-2", "Second boot")
            .sku("BT-2")
            .rules(CopyProductRulesRef::name("Basics")),
    );
    out.send(ProductUriInsert::new(boot(), "/boot.html").status(UriStatus::Ok).canonical(true));
    out.send(
        ProductUriRedirect::new([4, 5], UriDestinationType::Category, "shoes").status(UriStatus::MovedPermanently),
    );
}
