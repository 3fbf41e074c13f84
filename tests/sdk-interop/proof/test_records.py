"""The SDK creates, changes and reads back the sandbox's records."""

from decimal import Decimal
from typing import Any
from unittest import TestCase

from merchantapi import model, request

from proof.sandbox import SEEDED, sandbox
from proof.sdk import custom_field, make, succeed


class Records(TestCase):
    def setUp(self) -> None:
        self.client = self.enterContext(sandbox(*SEEDED)).client()

    def send(self, kind: Any, **values: Any) -> Any:
        return succeed(self.client, make(kind, **values))

    def products(self, code: str) -> Any:
        query = make(
            request.ProductListLoadQuery,
            on_demand_columns=["descrip", "product_inventory", "categories", "CustomField_Values:*"],
        )
        query.set_custom_filter("Product_Show", "All").get_filters().equal("code", code)
        return succeed(self.client, query).get_products()

    def order(self, order_id: int) -> Any:
        query = make(
            request.OrderListLoadQuery, on_demand_columns=["items", "charges", "cust_login", "CustomField_Values:*"]
        )
        query.get_filters().equal("id", order_id)
        (order,) = succeed(self.client, query).get_orders()
        return order

    def ship(self, order_id: int, line_id: int, tracking_number: str) -> None:
        shipment = self.send(
            request.OrderItemListCreateShipment, order_id=order_id, add_line_id=[line_id]
        ).get_order_shipment()
        self.assertEqual(
            (shipment.get_order_id(), shipment.get_status()),
            (order_id, model.OrderShipment.ORDER_SHIPMENT_STATUS_PICKING),
        )
        update = make(
            model.OrderShipmentUpdate,
            shipment_id=shipment.get_id(),
            mark_shipped=True,
            tracking_number=tracking_number,
            tracking_type="UPS",
            cost=8.25,
        )
        self.send(request.OrderShipmentListUpdate, shipment_updates=[update])

    def test_a_product_from_insert_to_delete(self) -> None:
        inserted = self.send(
            request.ProductInsert,
            product_code="CLOG",
            product_name='Clog "Søren" 木',
            product_description="Carved",
            product_price=Decimal("49.5"),
            product_inventory=7,
            custom_field_values=custom_field("material", "alder"),
        ).get_product()
        (product,) = self.products("CLOG")
        self.assertEqual(product.get_id(), inserted.get_id())
        self.assertEqual(
            (product.get_name(), product.get_description(), product.get_price(), product.get_product_inventory()),
            ('Clog "Søren" 木', "Carved", 49.5, 7),
        )
        self.assertEqual(product.get_custom_field_values().get_value("material"), "alder")

        self.send(
            request.ProductUpdate,
            edit_product="CLOG",
            product_code="CLOG-2",
            product_price=55.25,
            product_description="",
        )
        self.send(
            request.ProductListAdjustInventory,
            inventory_adjustments=[make(model.ProductInventoryAdjustment, product_code="CLOG-2", adjustment=-3)],
        )
        self.send(request.CategoryProductUpdateAssigned, category_code="shoes", product_code="CLOG-2", assigned=True)
        self.assertEqual(self.products("CLOG"), [])
        (product,) = self.products("CLOG-2")
        self.assertEqual(product.get_id(), inserted.get_id())
        self.assertEqual(
            (product.get_name(), product.get_description(), product.get_price(), product.get_product_inventory()),
            ('Clog "Søren" 木', "", 55.25, 4),
        )
        self.assertEqual([category.get_code() for category in product.get_categories()], ["shoes"])

        self.send(request.ProductDelete, product_id=inserted.get_id())
        self.assertEqual(self.products("CLOG-2"), [])
        again = self.client.send(make(request.ProductDelete, product_id=inserted.get_id()))
        self.assertEqual(
            (again.get_error_code(), again.get_error_message()), ("MER-JSN-PRD-00070", "Product not found")
        )

    def test_an_order_from_creation_to_shipment(self) -> None:
        order_id = (
            self.send(
                request.OrderCreate,
                customer_login="buyer",
                ship_city="Reno",
                products=[make(model.OrderProduct, code="BOOT", quantity=2)],
                charges=[make(model.OrderCharge, type="SHIPPING", description="Ground", amount=7.75)],
                custom_field_values=custom_field("erp_id", "A-17"),
            )
            .get_order()
            .get_id()
        )
        order = self.order(order_id)
        self.assertEqual(
            (order.get_customer_login(), order.get_ship_city(), order.get_status()),
            ("buyer", "Reno", model.Order.ORDER_STATUS_PENDING),
        )
        self.assertEqual(order.get_total(), 2 * 120 + 7.75)
        self.assertEqual(
            [(charge.get_type(), charge.get_amount()) for charge in order.get_charges()], [("SHIPPING", 7.75)]
        )
        self.assertEqual(order.get_custom_field_values().get_value("erp_id"), "A-17")

        added = self.send(request.OrderItemAdd, order_id=order_id, code="WAX", name="Boot wax", quantity=3, price=6.5)
        self.assertEqual(added.get_order_total_and_item().get_total(), 2 * 120 + 7.75 + 3 * 6.5)
        boots, wax = self.order(order_id).get_items()
        self.assertEqual([(item.get_code(), item.get_quantity()) for item in (boots, wax)], [("BOOT", 2), ("WAX", 3)])

        self.ship(order_id, boots.get_line_id(), "1Z001")
        self.assertEqual(self.order(order_id).get_status(), model.Order.ORDER_STATUS_PARTIALLY_SHIPPED)
        self.ship(order_id, wax.get_line_id(), "1Z002")
        order = self.order(order_id)
        self.assertEqual(order.get_status(), model.Order.ORDER_STATUS_SHIPPED)
        shipped = model.OrderItem.ORDER_ITEM_STATUS_SHIPPED
        self.assertEqual(
            [
                (item.get_status(), item.get_shipment().get_tracking_number(), item.get_shipment().get_cost())
                for item in order.get_items()
            ],
            [(shipped, "1Z001", 8.25), (shipped, "1Z002", 8.25)],
        )

    def test_a_bad_parameter_is_named_and_nothing_is_stored(self) -> None:
        too_long = "Please specify a number with 8 digits or less to the left of the decimal point"
        cases: list[tuple[str, str, dict[str, Any]]] = [
            ("Product_Name", "Value may not be blank", {"product_name": " "}),
            ("Product_Price", too_long, {"product_name": "Clog", "product_price": 123_456_789}),
        ]
        for field, message, values in cases:
            with self.subTest(field):
                response = self.client.send(make(request.ProductInsert, product_code="CLOG", **values))
                self.assertFalse(response.is_success())
                self.assertTrue(response.is_validation_error() and response.is_input_error())
                self.assertEqual(response.get_error_fields(), [{"error_field": field, "error_message": message}])
                self.assertEqual(self.products("CLOG"), [])

    def test_a_taken_code_is_refused_and_its_product_kept(self) -> None:
        response = self.client.send(make(request.ProductInsert, product_code="BOOT", product_name="Another"))
        self.assertTrue(response.is_validation_error())
        self.assertEqual(response.get_error_field(), "Product_Code")
        self.assertEqual([product.get_name() for product in self.products("BOOT")], ["Boot"])
