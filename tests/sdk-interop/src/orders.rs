//! Orders, from creation to payment, shipment and return, and subscriptions.

use miva_functions::customer::CustomerRef;
use miva_functions::order::*;
use miva_functions::order_item::*;
use miva_functions::orderworkflow::{OrderListAcknowledge, QueueOrderListLoadQuery, QueueRef};
use miva_functions::payment::*;
use miva_functions::shipment::*;
use miva_functions::subscription::*;
use miva_functions::{CustomFields, Json, Timestamp, dec};

use crate::catalog::boot;
use crate::customers::buyer;
use crate::{Result, Sender};

const ORDER: i64 = 5000;

pub fn send(out: &mut Sender) -> Result {
    orders(out)?;
    items(out)?;
    payments(out)?;
    subscriptions(out)?;
    out.send(QueueOrderListLoadQuery::new(QueueRef::code("new_orders")).count(10));
    out.send(OrderListAcknowledge::new([ORDER]));
    Ok(())
}

fn choices() -> [OrderAttributeChoice; 2] {
    [
        OrderAttributeChoice::new().code("color").value("tan"),
        OrderAttributeChoice::new().code("fit").template_code("width").value("wide"),
    ]
}

fn orders(out: &mut Sender) -> Result {
    let engraving =
        NewOrderItemOption::new().attr_code("engraving").opt_code_or_data("No. 1").price(dec!(2.5)).weight(dec!(0.01));
    let item = NewOrderItem::new("TAG", 3)
        .name("Brass tag")
        .sku("TG-1")
        .price(dec!(4.35))
        .weight(dec!(0.1))
        .taxable(true)
        .upsold(false)
        .options([engraving]);
    out.send(
        OrderCreate::new()
            .customer(CustomerRef::id(70))
            .ship_first_name("Goods")
            .ship_last_name("Inward")
            .ship_company("Depot Ltd")
            .ship_address1("2 Yard Lane")
            .ship_city("Reno")
            .ship_state("NV")
            .ship_zip("89501")
            .ship_country("US")
            .ship_residential(false)
            .bill_email("accounts@example.com")
            .bill_phone("555-0103")
            .items([item])
            .products([
                NewOrderProduct::new(2).code("BOOT").attributes(choices()),
                NewOrderProduct::new(1).code("LACE"),
            ])
            .charges([NewOrderCharge::new(OrderChargeType::Shipping, "Ground")
                .amount(dec!(7.95))
                .display_amount(dec!(8.95))
                .tax_exempt(true)])
            .custom_fields(CustomFields::new().with("customfields", "erp_id", "A-17"))
            .calculate_charges(false)
            .trigger_fulfillment_modules(false),
    );
    out.send(
        OrderUpdateCustomerInformation::new(ORDER)
            .customer_id(70)
            .ship_residential(true)
            .ship_address2("")
            .bill_city("Elko"),
    );
    out.send(OrderCustomFieldsUpdate::new(ORDER).custom_fields(CustomFields::new().with(
        "customfields",
        "erp_id",
        "A-18",
    )));
    out.send(OrderListArchive::new([5001, 5002], true, false));

    let large_in_nevada = OrderField::SHIP_STATE.eq("NV").and(OrderField::TOTAL.ge(dec!(100)));
    let recent = OrderField::ORDERDATE.gt(Timestamp::from_second(1_700_000_000)?);
    out.send(
        OrderListLoadQuery::new()
            .filter(recent.and(OrderField::BILL_EMAIL.contains("@example.com").or(large_in_nevada)))
            .customer_id(70)
            .include(OrderColumn::Items)
            .include(OrderColumn::Charges)
            .sort(OrderSort::Id),
    );
    Ok(())
}

fn items(out: &mut Sender) -> Result {
    let wrap = OrderItemOptionInput::new().attr_code("wrap").opt_code_or_data("red").price(dec!(1.25));
    out.send(
        OrderItemAdd::new(ORDER, "WAX", "Boot wax", 2)
            .sku("WX-1")
            .price(dec!(6.4))
            .weight(dec!(0.3))
            .taxable(true)
            .options([wrap.clone()]),
    );
    out.send(OrderItemUpdate::new(ORDER, 9001).quantity(6).price(dec!(110)).options([wrap]));
    out.send(OrderItemSplit::new(ORDER, 9001, 2));
    out.send(OrderItemListBackOrder::new(ORDER, [9002]).in_stock_date(Timestamp::from_second(1_900_000_000)?));
    out.send(OrderItemListCancel::new(ORDER, [9002, 9003]).reason("Discontinued"));
    out.send(OrderItemListCreateShipment::new(ORDER, [9004]));
    out.send(OrderShipmentListUpdate::new([
        OrderShipmentUpdate::new(7000, "1Z999", "UPS", dec!(8.2)).mark_shipped(true)
    ]));
    out.send(OrderReturnListReceived::new([
        ReceivedReturn::new(1, ReturnedStock::Restock),
        ReceivedReturn::new(2, ReturnedStock::LeaveUnchanged),
    ]));
    Ok(())
}

fn payments(out: &mut Sender) -> Result {
    out.send(
        OrderAuthorize::new(ORDER, dec!(120.45))
            .module_id(113)
            .module_data("COD")
            .module_fields([("PO_Number", Json::new("PO-77")?)]),
    );
    out.send(OrderPaymentCapture::new(1, dec!(100.1)));
    out.send(OrderPaymentRefund::new(2, dec!(0.07)));
    out.send(
        CustomerPaymentCardRegister::new(buyer(), "Visa", "4111111111111111", 8, 2040)
            .first_name("Card")
            .last_name("Holder")
            .address1("2 Yard Lane")
            .city("Reno")
            .state("NV")
            .zip("89501")
            .country("US"),
    );
    Ok(())
}

fn subscriptions(out: &mut Sender) -> Result {
    let next = Timestamp::from_second(1_900_000_000)?;
    out.send(
        SubscriptionInsert::new(buyer(), boot(), SubscriptionTermRef::description("Yearly"), 1, next)
            .address_id(15)
            .payment_card_id(16)
            .ship_id(17)
            .ship_data("ground")
            .attributes(choices()),
    );
    out.send(
        SubscriptionUpdate::new(18)
            .next_date(next)
            .product(boot())
            .term(SubscriptionTermRef::id(19))
            .quantity(2)
            .attributes(choices()),
    );
    out.send(
        SubscriptionAndOrderItemAdd::new(ORDER, CustomerRef::id(70), boot(), SubscriptionTermRef::id(19), 3, next)
            .address_id(15)
            .attributes(choices()),
    );
    Ok(())
}
