"""Orders, from creation to payment, shipment and return, and subscriptions."""

from collections.abc import Iterator
from typing import Any

from merchantapi import model, request

from proof.sdk import custom_field, make

ORDER = 5000


def calls() -> list[Any]:
    return [*orders(), *items(), *payments(), *subscriptions(), *queues()]


def choices(kind: Any) -> list[Any]:
    return [make(kind, code="color", value="tan"), make(kind, code="fit", template_code="width", value="wide")]


def orders() -> Iterator[Any]:
    engraving = make(model.OrderItemOption, attribute_code="engraving", value="No. 1", price=2.5, weight=0.01)
    item = make(
        model.OrderItem,
        code="TAG",
        quantity=3,
        name="Brass tag",
        sku="TG-1",
        price=4.35,
        weight=0.1,
        taxable=True,
        upsold=False,
        options=[engraving],
    )
    yield make(
        request.OrderCreate,
        customer_id=70,
        ship_first_name="Goods",
        ship_last_name="Inward",
        ship_company="Depot Ltd",
        ship_address1="2 Yard Lane",
        ship_city="Reno",
        ship_state="NV",
        ship_zip="89501",
        ship_country="US",
        ship_residential=False,
        bill_email="accounts@example.com",
        bill_phone="555-0103",
        items=[item],
        products=[
            make(model.OrderProduct, quantity=2, code="BOOT", attributes=choices(model.OrderProductAttribute)),
            make(model.OrderProduct, quantity=1, code="LACE"),
        ],
        charges=[
            make(
                model.OrderCharge,
                type="SHIPPING",
                description="Ground",
                amount=7.95,
                display_amount=8.95,
                tax_exempt=True,
            )
        ],
        custom_field_values=custom_field("erp_id", "A-17"),
        calculate_charges=False,
        trigger_fulfillment_modules=False,
    )
    yield make(
        request.OrderUpdateCustomerInformation,
        order_id=ORDER,
        customer_id=70,
        ship_residential=True,
        ship_address2="",
        bill_city="Elko",
    )
    yield make(request.OrderCustomFieldsUpdate, order_id=ORDER, custom_field_values=custom_field("erp_id", "A-18"))
    yield make(
        request.OrderListArchive, add_order_id=[5001, 5002], delete_payment_data=True, delete_shipping_labels=False
    )

    query = make(request.OrderListLoadQuery, on_demand_columns=["items", "charges"], sort="id")
    search = query.get_filters()
    large_in_nevada = search.expr().equal("ship_state", "NV").and_greater_than_equal("total", 100)
    search.greater_than("orderdate", 1_700_000_000).and_x(
        search.expr().contains("bill_email", "@example.com").or_x(large_in_nevada)
    )
    yield query.set_custom_filter("Customer_ID", 70)


def items() -> Iterator[Any]:
    wrap = make(model.OrderItemOption, attribute_code="wrap", value="red", price=1.25)
    yield make(
        request.OrderItemAdd,
        order_id=ORDER,
        code="WAX",
        name="Boot wax",
        quantity=2,
        sku="WX-1",
        price=6.4,
        weight=0.3,
        taxable=True,
        options=[wrap],
    )
    yield make(request.OrderItemUpdate, order_id=ORDER, line_id=9001, quantity=6, price=110, options=[wrap])
    yield make(request.OrderItemSplit, order_id=ORDER, line_id=9001, quantity=2)
    yield make(request.OrderItemListBackOrder, order_id=ORDER, add_line_id=[9002], date_in_stock=1_900_000_000)
    yield make(request.OrderItemListCancel, order_id=ORDER, add_line_id=[9002, 9003], reason="Discontinued")
    yield make(request.OrderItemListCreateShipment, order_id=ORDER, add_line_id=[9004])
    yield make(
        request.OrderShipmentListUpdate,
        shipment_updates=[
            make(
                model.OrderShipmentUpdate,
                shipment_id=7000,
                tracking_number="1Z999",
                tracking_type="UPS",
                cost=8.2,
                mark_shipped=True,
            )
        ],
    )
    yield make(
        request.OrderReturnListReceived,
        returns=[
            make(model.ReceivedReturn, return_id=1, adjust_inventory=1),
            make(model.ReceivedReturn, return_id=2, adjust_inventory=0),
        ],
    )


def payments() -> Iterator[Any]:
    yield make(
        request.OrderAuthorize,
        order_id=ORDER,
        amount=120.45,
        module_id=113,
        module_data="COD",
        module_fields={"PO_Number": "PO-77"},
    )
    yield make(request.OrderPaymentCapture, order_payment_id=1, amount=100.1)
    yield make(request.OrderPaymentRefund, order_payment_id=2, amount=0.07)
    yield make(
        request.CustomerPaymentCardRegister,
        edit_customer="buyer",
        card_type="Visa",
        card_number="4111111111111111",
        expiration_month=8,
        expiration_year=2040,
        first_name="Card",
        last_name="Holder",
        address1="2 Yard Lane",
        city="Reno",
        state="NV",
        zip="89501",
        country="US",
    )


def subscriptions() -> Iterator[Any]:
    next_date = 1_900_000_000
    attributes = choices(model.SubscriptionAttribute)
    yield make(
        request.SubscriptionInsert,
        edit_customer="buyer",
        edit_product="BOOT",
        product_subscription_term_description="Yearly",
        quantity=1,
        next_date=next_date,
        address_id=15,
        payment_card_id=16,
        ship_id=17,
        ship_data="ground",
        attributes=attributes,
    )
    yield make(
        request.SubscriptionUpdate,
        subscription_id=18,
        next_date=next_date,
        edit_product="BOOT",
        product_subscription_term_id=19,
        quantity=2,
        attributes=attributes,
    )
    yield make(
        request.SubscriptionAndOrderItemAdd,
        order_id=ORDER,
        customer_id=70,
        edit_product="BOOT",
        product_subscription_term_id=19,
        quantity=3,
        next_date=next_date,
        address_id=15,
        attributes=attributes,
    )


def queues() -> Iterator[Any]:
    """The SDK has no classes for modules, so these compare the envelope only: the parameter names are ours."""
    for function, fields in [
        ("QueueOrderList_Load_Query", {"Queue_Code": "new_orders", "Count": 10}),
        ("OrderList_Acknowledge", {"Order_IDs": [ORDER]}),
    ]:
        yield make(request.Module, module_code="orderworkflow", module_function=function, module_fields=fields)
