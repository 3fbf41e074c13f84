"""Customers, the groups they belong to, and their discounts."""

from collections.abc import Iterator
from typing import Any

from merchantapi import model, request

from proof.sdk import make


def calls() -> list[Any]:
    return [*customers(), *groups(), *discounts()]


def customers() -> Iterator[Any]:
    yield make(
        request.CustomerInsert,
        customer_password_email="new@example.com",
        customer_password="correct horse 9",
        customer_login="newcomer",
        customer_tax_exempt=True,
        customer_ship_residential=False,
        customer_ship_first_name="Ship",
        customer_ship_last_name="Receiver",
        customer_ship_email="ship@example.com",
        customer_ship_phone="555-0100",
        customer_ship_address1="1 Dock Road",
        customer_ship_address2="Gate 2",
        customer_ship_city="San Diego",
        customer_ship_state="CA",
        customer_ship_zip="92101",
        customer_ship_country="US",
    )
    yield make(
        request.CustomerUpdate,
        edit_customer="newcomer",
        customer_login="regular",
        customer_password_email="regular@example.com",
    )
    yield make(
        request.CustomerAddressInsert,
        customer_id=70,
        description="Depot",
        first_name="Goods",
        last_name="Inward",
        email="depot@example.com",
        phone="555-0101",
        fax="555-0102",
        company="Depot Ltd",
        address1="2 Yard Lane",
        address2="Unit 3",
        city="Reno",
        state="NV",
        zip="89501",
        country="US",
        residential=False,
    )
    yield make(
        request.CustomerCreditHistoryInsert,
        customer_login="buyer",
        amount=-12.75,
        description="Correction",
        transaction_reference="CR-9",
    )
    yield make(request.NoteInsert, note_text="Prefers mornings", customer_id=70, account_id=4, order_id=5000)


def groups() -> Iterator[Any]:
    yield make(request.BusinessAccountInsert, business_account_title="Depots", business_account_tax_exempt=True)
    yield make(
        request.BusinessAccountCustomerUpdateAssigned,
        business_account_title="Depots",
        edit_customer="buyer",
        assigned=True,
    )
    yield make(request.AvailabilityGroupInsert, availability_group_name="Trade", availability_group_tax_exempt=False)
    yield make(
        request.AvailabilityGroupShippingMethodUpdateAssigned,
        edit_availability_group="Trade",
        module_code="ups",
        method_code="02",
        assigned=False,
    )


def discounts() -> Iterator[Any]:
    start, end = 1_900_000_000, 1_900_086_400
    yield make(
        request.CouponInsert,
        code="SNOW",
        description="First snow",
        customer_scope="L",
        date_time_start=start,
        date_time_end=end,
        max_use=100,
        max_per=1,
        active=True,
        price_group_id=6,
    )
    yield make(request.CouponListDelete, add_coupon_id=[1, 2, 3])

    exclusions = [
        make(model.PriceGroupExclusion, id=7, scope="basket"),
        make(model.PriceGroupExclusion, id=8, scope="item"),
    ]
    settings = {"Basket_Type": "percent", "Basket_Discount": 10, "Basket_MaxDiscount": 0}
    yield make(
        request.PriceGroupInsert,
        name="Winter sale",
        customer_scope="A",
        module_code="discount_basket",
        exclusions=exclusions,
        description="Ten off",
        display=True,
        priority=5,
        date_time_start=start,
        date_time_end=end,
        qualifying_min_subtotal=50.25,
        qualifying_max_quantity=12,
        qualifying_min_weight=0.5,
        basket_max_subtotal=900,
        basket_min_quantity=2,
        basket_max_weight=70.5,
        module_fields=settings,
    )
    yield make(
        request.PriceGroupUpdate,
        edit_price_group="Winter sale",
        module_id=81,
        exclusions=exclusions,
        name="Spring sale",
        customer_scope="C",
        priority=6,
        module_fields=settings,
    )
    yield make(request.PriceGroupProductUpdateAssigned, price_group_id=6, edit_product="BOOT", assigned=True)
