//! Each tag's XML. The expected names, places and spellings are those that the tag's handler on the server reads.

use miva_functions::order::OrderChargeType;
use miva_functions::provision::*;
use miva_functions::{Function, Timestamp, dec};

use crate::support::{assert_says, xml};

/// `expected` may have line breaks and indents between its elements.
#[track_caller]
fn assert_xml(tag: impl Function, expected: &str) {
    assert_eq!(xml(&tag), expected.lines().map(str::trim).collect::<String>());
}

#[track_caller]
fn assert_module_xml(tag: impl Function, code: &str, expected: &str) {
    assert_xml(tag, &format!(r#"<Module code="{code}" feature="util">{expected}</Module>"#));
}

#[track_caller]
fn assert_refused(tag: impl Function, expected: &str) {
    assert_says(tag.body_preview().unwrap_err(), expected);
}

fn time() -> Timestamp {
    "2024-03-01T12:00:00Z".parse().unwrap()
}

#[test]
fn a_shipment_is_marked_shipped_only_together_with_its_date() {
    let picking = OrderShipmentAdd::new(7, "S-1", ShipmentContents::all_pending());
    assert_xml(picking.clone(), r#"<OrderShipment_Add order_id="7"><Code>S-1</Code></OrderShipment_Add>"#);
    assert_xml(
        picking.tracking_number("1Z9").tracking_type("UPS").cost(dec!(4.50)).shipped_at(time()),
        r#"<OrderShipment_Add order_id="7">
            <Code>S-1</Code><TrackingNumber>1Z9</TrackingNumber><TrackingType>UPS</TrackingType><Cost>4.5</Cost>
            <ShipDate>1709294400</ShipDate><MarkAsShipped>Yes</MarkAsShipped>
        </OrderShipment_Add>"#,
    );
    assert_xml(
        OrderShipmentSetStatus::new("S-1", "1Z9").tracking_type("UPS").cost(3).weight(dec!(1.125)).shipped_at(time()),
        r#"<OrderShipment_SetStatus code="S-1">
            <TrackingNumber>1Z9</TrackingNumber><TrackingType>UPS</TrackingType><Cost>3</Cost><Weight>1.125</Weight>
            <ShipDate>1709294400</ShipDate><MarkAsShipped>Yes</MarkAsShipped>
        </OrderShipment_SetStatus>"#,
    );
}

#[test]
#[expect(deprecated)]
fn a_shipment_lists_lines_or_products() {
    let lines = [ShipmentLine::new(11), ShipmentLine::new(12).quantity(2).product_code("TEE")];
    assert_xml(
        OrderShipmentAdd::new(7, "S-1", ShipmentContents::lines(lines)),
        r#"<OrderShipment_Add order_id="7"><Code>S-1</Code><ProductList>
            <Product line_id="11"/><Product line_id="12" quantity="2" product_code="TEE"/>
        </ProductList></OrderShipment_Add>"#,
    );
    assert_xml(
        OrderShipmentAdd::new(7, "S-1", ShipmentContents::products([ShipmentProduct::new("TEE", 3)])),
        r#"<OrderShipment_Add order_id="7"><Code>S-1</Code>
            <ProductList><Product product_code="TEE" quantity="3"/></ProductList>
        </OrderShipment_Add>"#,
    );
}

#[test]
#[expect(deprecated)]
fn what_would_ship_too_much_or_twice_is_not_sent() {
    let ship = |contents| OrderShipmentAdd::new(7, "S-1", contents);
    assert_refused(ship(ShipmentContents::lines([])), "`contents.lines` may not be empty");
    let none_of_it = ShipmentLine::new(11).quantity(0);
    assert_refused(ship(ShipmentContents::lines([none_of_it])), "`contents.lines[0].@quantity` must be more than 0");
    assert_refused(OrderShipmentAdd::new(7, "S".repeat(51), ShipmentContents::all_pending()), "`Code` has 51 bytes");
    assert_refused(OrderShipmentAdd::new(7, "", ShipmentContents::all_pending()), "`Code` may not be blank");
    assert_refused(ship(ShipmentContents::all_pending()).cost(dec!(1.005)), "`Cost` has more than 2 digits");
    assert_refused(OrderShipmentSetStatus::new("S-1", " "), "`TrackingNumber` may not be blank");
}

#[test]
fn charges() {
    let shipping = ReplacementCharge::new(OrderChargeType::Shipping, "Ground", dec!(9.995));
    let shipping = shipping.display_amount(10).tax_exempt(false).tax(dec!(0.8)).module_code("flatrate");
    let credit = ReplacementCharge::new("ERP".into(), "Credit", -5);
    assert_xml(
        OrderUpdate::new(7).replace_charges([shipping, credit]).order_date(time()),
        r#"<Order_Update order_id="7"><Charges>
            <Charge>
                <Type>SHIPPING</Type><Description>Ground</Description><Amount>9.995</Amount>
                <DisplayAmount>10</DisplayAmount><TaxExempt>No</TaxExempt><Tax>0.8</Tax><Module>flatrate</Module>
            </Charge>
            <Charge><Type>ERP</Type><Description>Credit</Description><Amount>-5</Amount></Charge>
        </Charges><OrderDate>1709294400</OrderDate></Order_Update>"#,
    );
    assert_xml(OrderUpdate::new(7).replace_charges([]), r#"<Order_Update order_id="7"><Charges/></Order_Update>"#);
}

#[test]
fn queues_and_credentials() {
    let module = "orderworkflow";
    assert_module_xml(QueueAdd::new("erp", "ERP"), module, "<Queue_Add><Code>erp</Code><Name>ERP</Name></Queue_Add>");
    assert_module_xml(QueueDelete::new("erp"), module, r#"<Queue_Delete code="erp"/>"#);
    assert_module_xml(WorkflowDelete::new("To ERP"), module, r#"<Workflow_Delete name="To ERP"/>"#);
    assert_module_xml(
        AuthenticationCredentialsAdd::new("ERP", "miva", "s3cret"),
        module,
        "<AuthenticationCredentials_Add><Description>ERP</Description>
            <AuthenticationData><Username>miva</Username><Password>&lt;hidden&gt;</Password></AuthenticationData>
            <Type>Basic</Type>
        </AuthenticationCredentials_Add>",
    );
    assert_module_xml(
        AuthenticationCredentialsUpdate::new("ERP").username("shop").new_description("WMS").password("s3cret"),
        module,
        r#"<AuthenticationCredentials_Update descrip="ERP">
            <AuthenticationData><Username>shop</Username><Password>&lt;hidden&gt;</Password></AuthenticationData>
            <Description>WMS</Description>
        </AuthenticationCredentials_Update>"#,
    );
    let delete = AuthenticationCredentialsDelete::new("ERP");
    assert_module_xml(delete, module, r#"<AuthenticationCredentials_Delete descrip="ERP"/>"#);
}

#[test]
fn a_workflow_keeps_its_actions_in_order_and_is_enabled() {
    let payment = WorkflowPayment::new(WorkflowCaptureBasis::ShippedShipments, WorkflowRefundBasis::ReceivedReturns);
    let actions = [
        WorkflowAction::add_to_queue("a"),
        WorkflowAction::add_note("Queued"),
        WorkflowAction::add_to_queue("b"),
        WorkflowAction::move_to_queue("c"),
        WorkflowAction::remove_from_queue("d"),
        WorkflowAction::remove_from_all_queues(),
        WorkflowAction::set_custom_field(WorkflowFieldValue::new("customfields", "sent", "yes")),
        WorkflowAction::webhook(WorkflowWebhook::new(WorkflowWebhookMethod::Post, "/hook?a=1&b=2").credentials("ERP")),
        WorkflowAction::payment(payment.capture_enabled(true).capture_nontax_charges(WorkflowChargeTiming::Last)),
        WorkflowAction::void(WorkflowVoid::new().add_notes(true)),
    ];
    assert_module_xml(
        WorkflowAdd::new("All", [WorkflowTrigger::OrderCreated, WorkflowTrigger::ItemStatusChange], actions),
        "orderworkflow",
        r#"<Workflow_Add><Name>All</Name>
            <Triggers><Trigger event="order_created"/><Trigger event="orderitem_status_change"/></Triggers>
            <Actions>
                <AddToQueue queue="a"/><Note_Add>Queued</Note_Add><AddToQueue queue="b"/><MoveToQueue queue="c"/>
                <RemoveFromQueue queue="d"/><RemoveFromAllQueues/>
                <CustomField_Set module="customfields" field="sent">yes</CustomField_Set>
                <Webhook method="POST" url="/hook?a=1&amp;b=2"><Credentials descrip="ERP"/></Webhook>
                <Payment capture_includes="shipped_shipments" refund_includes="received_returns" capture_enabled="Yes" capture_nontax_charges="last"/>
                <Void add_notes="Yes"/>
            </Actions>
            <Enabled>Yes</Enabled>
        </Workflow_Add>"#,
    );
}

#[test]
fn a_workflows_conditions_nest() {
    let test =
        |field, operator, value| WorkflowCondition::compare(WorkflowComparison::new(field, operator).value(value));
    let is_gift = WorkflowCondition::compare(WorkflowComparison::new("order:gift", WorkflowOperator::IsTrue));
    let tees = [test("code", WorkflowOperator::Eq, "TEE")];
    let has_tee = WorkflowCondition::list(WorkflowListCondition::new("order:items", WorkflowListEntries::Any, tees));
    let conditions = [
        WorkflowCondition::any([test("order:total", WorkflowOperator::Gt, "100"), WorkflowCondition::all([is_gift])]),
        WorkflowCondition::any([has_tee]),
    ];
    let workflow = WorkflowAdd::new("W", [WorkflowTrigger::OrderCreated], [WorkflowAction::remove_from_all_queues()]);
    assert_module_xml(
        workflow.clone().enabled(false).conditions(conditions).wait_until_true(WorkflowWait::new(5, 60)),
        "orderworkflow",
        r#"<Workflow_Add><Name>W</Name>
            <Triggers><Trigger event="order_created"/></Triggers><Actions><RemoveFromAllQueues/></Actions>
            <Enabled>No</Enabled>
            <Condition>
                <ConditionGroup operator="OR">
                    <ConditionExpression field="order:total" operator="GT" value="100"/>
                    <ConditionGroup operator="AND"><ConditionExpression field="order:gift" operator="TRUE"/></ConditionGroup>
                </ConditionGroup>
                <ConditionGroup operator="OR"><ConditionArrayGroup field="order:items" operator="ANY">
                    <ConditionExpression field="code" operator="EQ" value="TEE"/>
                </ConditionArrayGroup></ConditionGroup>
            </Condition>
            <WaitUntilTrue interval="5" maximum="60">Yes</WaitUntilTrue>
        </Workflow_Add>"#,
    );
    let without_value = WorkflowCondition::compare(WorkflowComparison::new("order:total", WorkflowOperator::Gt));
    assert_refused(workflow.conditions([without_value]), "@value` is required when `@operator` is `GT`");
}

macro_rules! assert_field_tags {
    ($kind:literal: $add:ident, $update:ident, $delete:ident, $add_option:ident, $delete_option:ident) => {
        let in_module = |name: &str, rest: &str| {
            let element = format!("{}{name}", $kind);
            format!(r#"<Module code="customfields" feature="util"><{element}{}</Module>"#, rest.replace('%', &element))
        };
        assert_xml(
            $add::new("size", "Size").field_type(CustomFieldType::Radio).info("Help").group("erp").public(true),
            &in_module(
                "Field_Add",
                "><Code>size</Code><Name>Size</Name><FieldType>radio</FieldType><Info>Help</Info>
                <Group>erp</Group><Public>Yes</Public></%>",
            ),
        );
        assert_xml(
            $update::new("size").new_code("fit").name("Fit").group(""),
            &in_module("Field_Update", r#" code="size"><Code>fit</Code><Name>Fit</Name><Group></Group></%>"#),
        );
        assert_xml($delete::new("size"), &in_module("Field_Delete", r#" code="size"/>"#));
        assert_xml($add_option::new("size", "XL"), &in_module("FieldTypeOption_Add", r#" code="size" value="XL"/>"#));
        let delete_option = $delete_option::new("size", "XL");
        assert_xml(delete_option, &in_module("FieldTypeOption_Delete", r#" code="size" value="XL"/>"#));
    };
}

#[test]
fn custom_fields_of_each_kind() {
    assert_field_tags!("Product":
        ProductFieldAdd, ProductFieldUpdate, ProductFieldDelete, ProductFieldOptionAdd, ProductFieldOptionDelete);
    assert_field_tags!("Category":
        CategoryFieldAdd, CategoryFieldUpdate, CategoryFieldDelete, CategoryFieldOptionAdd, CategoryFieldOptionDelete);
    assert_field_tags!("Customer":
        CustomerFieldAdd, CustomerFieldUpdate, CustomerFieldDelete, CustomerFieldOptionAdd, CustomerFieldOptionDelete);
    assert_field_tags!("Order":
        OrderFieldAdd, OrderFieldUpdate, OrderFieldDelete, OrderFieldOptionAdd, OrderFieldOptionDelete);
    assert_field_tags!("Page": PageFieldAdd, PageFieldUpdate, PageFieldDelete, PageFieldOptionAdd, PageFieldOptionDelete);
    assert_module_xml(
        ProductFieldUpdate::new("size").facet(true).separate(false),
        "customfields",
        r#"<ProductField_Update code="size"><Facet>Yes</Facet><Separate>No</Separate></ProductField_Update>"#,
    );
}

#[test]
fn groups_of_custom_fields() {
    let module = "customfields";
    let add = CustomFieldGroupAdd::new("erp", "ERP");
    assert_module_xml(add, module, "<Group_Add><Code>erp</Code><Name>ERP</Name></Group_Add>");
    let update = CustomFieldGroupUpdate::new("erp").new_code("wms").name("WMS");
    assert_module_xml(update, module, r#"<Group_Update code="erp"><Code>wms</Code><Name>WMS</Name></Group_Update>"#);
    assert_module_xml(CustomFieldGroupDelete::new("erp"), module, r#"<Group_Delete code="erp"/>"#);
}

#[test]
fn volume_prices() {
    let prices = [
        VolumePrice::new(5, VolumePriceType::AmountOff, dec!(0.12345678)),
        VolumePrice::new(10, VolumePriceType::PercentOff, 15),
        VolumePrice::new(100, VolumePriceType::UnitPrice, dec!(99999999.99999998)),
    ];
    assert_xml(
        ProductVolumePricesReplace::new("TEE", "Trade", prices),
        r#"<Module code="discount_volume" feature="discount"><ProductPricingTable product_code="TEE" group_name="Trade">
            <Entry quantity="5" type="fixed" amount="0.12345678"/>
            <Entry quantity="10" type="percent" amount="15"/>
            <Entry quantity="100" type="absolute" amount="99999999.99999998"/>
        </ProductPricingTable></Module>"#,
    );
}

#[test]
fn gift_certificates() {
    assert_xml(
        GiftCertificateAdd::new("G-1", 25).active(false),
        "<GiftCertificate_Add><Code>&lt;hidden&gt;</Code><Amount>25</Amount><Active>No</Active></GiftCertificate_Add>",
    );
    assert_xml(
        GiftCertificateUpdate::new("G-1").new_code("G-2").amount(dec!(0.5)).active(true),
        r#"<GiftCertificate_Update code="&lt;hidden&gt;">
            <Code>&lt;hidden&gt;</Code><Amount>0.5</Amount><Active>Yes</Active>
        </GiftCertificate_Update>"#,
    );
    assert_xml(GiftCertificateDelete::new("G-1"), r#"<GiftCertificate_Delete code="&lt;hidden&gt;"/>"#);
}

#[test]
fn subscription_terms() {
    let dates = [SubscriptionDate::new(1, 15), SubscriptionDate::new(7, 1)];
    for (schedule, frequency) in [
        (SubscriptionSchedule::daily(), r#"code="daily"/>"#),
        (SubscriptionSchedule::weekly(), r#"code="weekly"/>"#),
        (SubscriptionSchedule::biweekly(), r#"code="biweekly"/>"#),
        (SubscriptionSchedule::monthly(), r#"code="monthly"/>"#),
        (SubscriptionSchedule::quarterly(), r#"code="quarterly"/>"#),
        (SubscriptionSchedule::semiannually(), r#"code="semiannually"/>"#),
        (SubscriptionSchedule::annually(), r#"code="annually"/>"#),
        (SubscriptionSchedule::every_n_days(10), r#"code="n"><Days>10</Days></Frequency>"#),
        (SubscriptionSchedule::every_n_months(2), r#"code="n_months"><Months>2</Months></Frequency>"#),
        (SubscriptionSchedule::day_of_month(31), r#"code="fixedmonthly"><DayOfMonth>31</DayOfMonth></Frequency>"#),
        (
            SubscriptionSchedule::day_of_week(SubscriptionWeekday::Friday),
            r#"code="fixedweekly"><DayOfWeek>Friday</DayOfWeek></Frequency>"#,
        ),
        (
            SubscriptionSchedule::dates(dates),
            r#"code="dates"><Date month="1" dayofmonth="15"/><Date month="7" dayofmonth="1"/></Frequency>"#,
        ),
    ] {
        let expected = format!(
            r#"<ProductSubscriptionTerm_Add product_code="TEA">
                <Description>Often</Description><Frequency {frequency}<Term>12</Term>
            </ProductSubscriptionTerm_Add>"#
        );
        assert_xml(ProductSubscriptionTermAdd::new("TEA", "Often", schedule).order_count(12), &expected);
    }
    assert_xml(
        ProductSubscriptionTermUpdate::new("TEA", "Often")
            .new_description("Daily")
            .schedule(SubscriptionSchedule::daily()),
        r#"<ProductSubscriptionTerm_Update product_code="TEA" descrip="Often">
            <Description>Daily</Description><Frequency code="daily"/>
        </ProductSubscriptionTerm_Update>"#,
    );
    let delete = ProductSubscriptionTermDelete::new("TEA", "Often");
    assert_xml(delete, r#"<ProductSubscriptionTerm_Delete product_code="TEA" descrip="Often"/>"#);
    let delete_all = ProductSubscriptionTermDeleteAll::new("TEA");
    assert_xml(delete_all, r#"<ProductSubscriptionTerm_Delete_All product_code="TEA"/>"#);
}

#[test]
fn subscription_settings() {
    let settings = ProductSubscriptionSettingsUpdate::new("TEA").enabled(true).mandatory(false);
    let settings = settings.can_cancel(true).orders_before_cancel(1);
    let settings = settings.can_change_quantities(true).orders_before_quantity_change(2);
    let settings = settings.can_change_term(true).orders_before_term_change(3);
    assert_xml(
        settings.can_change_next_delivery_date(false).orders_before_date_change(4),
        r#"<ProductSubscriptionSettings_Update product_code="TEA"><Enabled>Yes</Enabled><Mandatory>No</Mandatory>
            <CanCancel>Yes</CanCancel><CancelMinimumRequiredOrders>1</CancelMinimumRequiredOrders>
            <CanChangeQuantities>Yes</CanChangeQuantities>
            <QuantitiesMinimumRequiredOrders>2</QuantitiesMinimumRequiredOrders>
            <CanChangeTerm>Yes</CanChangeTerm><TermMinimumRequiredOrders>3</TermMinimumRequiredOrders>
            <CanChangeNextDeliveryDate>No</CanChangeNextDeliveryDate>
            <NextDeliveryDateMinimumRequiredOrders>4</NextDeliveryDateMinimumRequiredOrders>
        </ProductSubscriptionSettings_Update>"#,
    );
    let settings = SubscriptionSettingsUpdate::new().maximum_authorization_failures(3).authorization_failure_delay(2);
    assert_xml(
        settings.out_of_stock_handling(SubscriptionOutOfStock::SkipToNextOrderDate),
        "<SubscriptionSettings_Update>
            <MaximumAuthorizationFailures>3</MaximumAuthorizationFailures>
            <AuthorizationFailureDelay>2</AuthorizationFailureDelay>
            <OutOfStockHandling>SkipToNextOrderDate</OutOfStockHandling>
        </SubscriptionSettings_Update>",
    );
}

#[test]
fn image_types() {
    let add = ImageTypeAdd::new("back", "Back");
    assert_xml(add, "<ImageType_Add><Code>back</Code><Description>Back</Description></ImageType_Add>");
    assert_xml(
        ImageTypeUpdate::new("back").new_code("rear").description("Rear"),
        r#"<ImageType_Update code="back"><Code>rear</Code><Description>Rear</Description></ImageType_Update>"#,
    );
    assert_xml(ImageTypeDelete::new("rear"), r#"<ImageType_Delete code="rear"/>"#);
}

#[test]
fn inventory_settings() {
    let settings = InventorySettingsUpdate::new().track_inventory(true).mode(InventoryMode::Checkout);
    let settings = settings.exception_page("POUT").in_stock_message_short("a").in_stock_message_long("b");
    let settings = settings.track_low_stock_level(true).low_stock_level(5);
    let settings = settings.low_stock_message_short("c").low_stock_message_long("d");
    let settings = settings.track_out_of_stock_products(true).out_of_stock_level(-1).hide_out_of_stock_products(false);
    assert_xml(
        settings.out_of_stock_message_short("e").out_of_stock_message_long("f").limited_stock_message("g"),
        "<InventorySettings_Update><TrackInventory>Yes</TrackInventory><Mode>checkout</Mode>
            <InventoryExceptionPage>POUT</InventoryExceptionPage>
            <InStockMessageShort>a</InStockMessageShort><InStockMessageLong>b</InStockMessageLong>
            <TrackLowStockLevel>Yes</TrackLowStockLevel><LowStockLevel>5</LowStockLevel>
            <LowStockMessageShort>c</LowStockMessageShort><LowStockMessageLong>d</LowStockMessageLong>
            <TrackOutOfStockProducts>Yes</TrackOutOfStockProducts><TrackOutOfStockLevel>-1</TrackOutOfStockLevel>
            <HideOutOfStockProducts>No</HideOutOfStockProducts>
            <OutOfStockMessageShort>e</OutOfStockMessageShort><OutOfStockMessageLong>f</OutOfStockMessageLong>
            <LimitedStockMessage>g</LimitedStockMessage>
        </InventorySettings_Update>",
    );
}

#[test]
fn an_image_is_uploaded_as_base64() {
    assert_xml(
        ImageUpload::new("graphics/a.png", [0xFF, 0, 0xFE]),
        r#"<Image_Add filepath="graphics/a.png" encoding="base64">/wD+</Image_Add>"#,
    );
    assert_refused(ImageUpload::new("graphics/a.png", []), "`Data` may not be blank");
}
