"""The SDK runs a multicall that the sandbox pauses after every two operations."""

from typing import Any
from unittest import TestCase

from merchantapi import model, request
from merchantapi.multicall import MultiCallOperation, MultiCallRequest

from proof.recorder import recording
from proof.sandbox import SEEDED, sandbox
from proof.sdk import make, succeed


def restock(amount: int) -> Any:
    adjustment = make(model.ProductInventoryAdjustment, product_code="BOOT", adjustment=amount)
    return make(request.ProductListAdjustInventory, inventory_adjustments=[adjustment])


def stock_query() -> Any:
    return make(request.ProductListLoadQuery, on_demand_columns=["product_inventory"], sort="code")


def boots_in_stock(response: Any) -> Any:
    return response.get_products()[0].get_product_inventory()


class Multicall(TestCase):
    def setUp(self) -> None:
        store, self.exchanges = self.enterContext(recording(self.enterContext(sandbox(*SEEDED, "--pause-after", "2"))))
        self.client = store.client()
        # Each amount has a digit of its own, so the stock shows how often each call ran. It starts at 10.
        operations = [
            restock(1),
            make(request.ProductDelete, product_code="ABSENT"),
            MultiCallOperation([restock(100), restock(1_000)]),
            restock(10_000),
            stock_query(),
        ]
        self.multicall = MultiCallRequest(self.client, operations)

    def test_it_continues_after_206_and_runs_each_call_once(self) -> None:
        responses = self.multicall.set_auto_timeout_continue(True).send().get_responses()
        self.assertEqual(
            [(exchange.headers.get("range"), exchange.status) for exchange in self.exchanges],
            [(None, 206), ("Operations=3-5", 206), ("Operations=5-5", 200)],
        )
        self.assertEqual([response.is_success() for response in responses], [True, False, True, True, True, True])
        self.assertEqual(responses[1].get_error_message(), "Product not found")
        self.assertEqual(boots_in_stock(responses[-1]), 11_111)

    def test_without_continuing_only_the_first_operations_ran(self) -> None:
        response = self.multicall.send()
        self.assertTrue(response.is_timeout())
        self.assertEqual((response.completed, response.total, len(response.get_responses())), (2, 5, 2))
        self.assertEqual(boots_in_stock(succeed(self.client, stock_query())), 11)
