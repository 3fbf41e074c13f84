"""Products, categories, attributes and variants."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from merchantapi import model, request

from proof.sdk import custom_field, make


def calls() -> list[Any]:
    return [*products(), *categories(), *attributes(), *variants(), *images_copies_and_uris()]


def products() -> Iterator[Any]:
    yield make(
        request.ProductInsert,
        product_code="CLOG",
        product_name='Clog "Søren" 木',
        product_sku="CL-1",
        product_description="<p>Alder\nand leather</p>",
        product_page_title="Clogs",
        product_price=Decimal("99999999.99999998"),
        product_cost=12.5,
        product_weight=1.25,
        product_inventory=7,
        product_taxable=True,
        product_active=False,
        custom_field_values=custom_field("material", "alder"),
    )
    yield make(
        request.ProductUpdate, edit_product="CLOG", product_code="CLOG-2", product_description="", product_price=19.99
    )
    yield make(request.ProductDelete, product_sku="CL-1")
    yield make(
        request.ProductListAdjustInventory,
        inventory_adjustments=[
            make(model.ProductInventoryAdjustment, product_id=501, adjustment=-2),
            make(model.ProductInventoryAdjustment, product_code="LACE", adjustment=30),
            make(model.ProductInventoryAdjustment, product_sku="BT-1", adjustment=1),
        ],
    )
    yield make(
        request.InventoryProductSettingsUpdate,
        edit_product="BOOT",
        track_product=True,
        track_low_stock_level="Yes",
        low_stock_level=3,
        hide_out_of_stock_products="Default",
        low_stock_message_short="Few left",
        adjust_stock_by=4,
    )
    yield make(
        request.ProductShippingRulesUpdate,
        edit_product="BOOT",
        ships_in_own_packaging=True,
        width=8.5,
        length=14,
        height=5.25,
        limit_shipping_methods=True,
        shipping_methods=[
            make(model.ShippingRuleMethod, module_code="flatrate", method_code="ground"),
            make(model.ShippingRuleMethod, module_code="ups", method_code="02"),
        ],
    )
    query = make(
        request.ProductListLoadQuery,
        on_demand_columns=["product_inventory", "CustomField_Values:*"],
        offset=1,
        count=25,
    )
    search = query.get_filters()
    search.is_true("active").and_x(search.expr().less_than("price", 9.5).or_is_in("code", ["BOOT", "LACE"]))
    yield query.set_custom_filter("Product_Show", "All").set_sort("price", "desc")


def categories() -> Iterator[Any]:
    yield make(
        request.CategoryInsert,
        category_code="winter",
        category_name="Winter",
        category_active=True,
        category_page_title="For snow",
        category_parent_category="shoes",
    )
    yield make(
        request.CategoryUpdate,
        edit_category="winter",
        category_code="snow",
        category_name="Snow",
        category_active=False,
    )
    yield make(request.CategoryProductUpdateAssigned, category_code="shoes", product_code="BOOT", assigned=True)
    yield make(request.CategoryProductListLoadQuery, edit_category="shoes", assigned=True, unassigned=False)


def attributes() -> Iterator[Any]:
    yield make(
        request.AttributeInsert,
        edit_product="BOOT",
        type="swatch-select",
        code="color",
        prompt="Color",
        price=1.5,
        weight=0.125,
        required=True,
        inventory=True,
    )
    yield make(
        request.OptionInsert,
        edit_product="BOOT",
        attribute_code="color",
        code="tan",
        prompt="Tan",
        cost=0.75,
        default=True,
    )
    yield make(request.AttributeTemplateInsert, code="fit", prompt="Fit")
    yield make(
        request.AttributeTemplateOptionInsert,
        attribute_template_code="fit",
        attribute_template_attribute_code="width",
        code="wide",
        prompt="Wide",
        price=4,
        default=False,
    )
    yield make(request.AttributeTemplateProductUpdateAssigned, attribute_template_id=3, product_id=501, assigned=True)


def variants() -> Iterator[Any]:
    by_code = make(
        model.VariantAttribute, attribute_code="fit", attribute_template_attribute_code="width", option_code="wide"
    )
    by_id = make(model.VariantAttribute, attribute_id=11, option_id=12, attribute_template_attribute_id=13)
    parts = [make(model.VariantPart, part_code="LACE", quantity=2), make(model.VariantPart, part_id=501, quantity=1)]

    yield make(request.ProductVariantInsert, edit_product="BOOT", attributes=[by_code, by_id], parts=parts)
    yield make(request.ProductVariantUpdate, edit_product="BOOT", variant_id=21, attributes=[by_id], parts=parts)
    yield make(
        request.ProductVariantPricingUpdate,
        edit_product="BOOT",
        variant_id=21,
        method="specific",
        price=130.5,
        cost=61,
        weight=3.5,
    )
    yield make(
        request.ProductVariantListLoadProduct,
        edit_product="BOOT",
        include_default_variant=True,
        limits=[
            make(model.ProductVariantLimit, attribute_id=11, option_id=12, attribute_template_id=13),
            make(model.ProductVariantLimit, attribute_code="fit", attribute_template_code="width", option_code="wide"),
        ],
        exclusions=[make(model.ProductVariantExclusion, attribute_id=14)],
    )
    yield make(
        request.ProductKitUpdateParts,
        edit_product="BOOT",
        attribute_id=11,
        option_id=12,
        attribute_template_attribute_id=13,
        parts=[make(model.KitPart, part_id=502, quantity=2), make(model.KitPart, part_id=501, quantity=1)],
    )
    yield make(request.ProductKitGenerateVariants, edit_product="BOOT", pricing_method="sum")


def images_copies_and_uris() -> Iterator[Any]:
    yield make(request.ProductImageAdd, edit_product="BOOT", filepath="graphics/00000001/boot.jpg", image_type_id=2)
    yield make(
        request.CopyProductRulesInsert,
        name="Basics",
        core_product_data=True,
        attributes=True,
        images=False,
        product_kits=True,
    )
    yield make(
        request.ProductCopy,
        source_product_code="BOOT",
        destination_product_code="BOOT-2",
        destination_product_name="Second boot",
        destination_product_sku="BT-2",
        copy_product_rules_name="Basics",
    )
    yield make(request.ProductURIInsert, edit_product="BOOT", uri="/boot.html", status=200, canonical=True)
    yield make(
        request.ProductURIRedirect, add_uri_id=[4, 5], destination_type="category", destination="shoes", status=301
    )
