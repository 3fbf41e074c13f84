"""The jobs done with the official Python SDK. Arguments: WORK ROWS PAGE_SIZE."""

import json
import os
import sys
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import TypeVar

from merchantapi import response
from merchantapi.abstract import Response
from merchantapi.client import Client
from merchantapi.listquery import ListQueryRequest, ListQueryResponse
from merchantapi.multicall import MultiCallRequest, MultiCallResponse
from merchantapi.request import OrderListLoadQuery, ProductListLoadQuery, ProductUpdate

Reply = TypeVar("Reply", bound=Response)
Page = TypeVar("Page", bound=ListQueryResponse)


@dataclass
class Totals:
    rows: int = 0
    ids: int = 0
    characters: int = 0
    money: int = 0

    def add_money(self, amount: Decimal | float) -> None:
        """Adds whole ten-thousandths, as the SDK reads every number through a float."""
        self.money += round(amount * 10_000)


def successful(reply: Response, kind: type[Reply]) -> Reply:
    if not (reply.is_success() and isinstance(reply, kind)):
        sys.exit(f"the call failed: {reply.get_error_message()}")
    return reply


def pages(query: ListQueryRequest, kind: type[Page], page_size: int) -> Iterator[Page]:
    """Pages by offset, as the vendor advises."""
    query.set_sort("id").set_count(page_size)
    offset, total = 0, 1
    while offset < total:
        page = successful(query.set_offset(offset).send(), kind)
        offset, total = offset + page_size, page.get_total_count()
        yield page


def price_update(client: Client, call: int) -> ProductUpdate:
    return ProductUpdate(client).set_edit_product(f"item-{call}").set_product_price(Decimal(call + 100) / 100)


def calls(client: Client, count: int) -> Totals:
    totals = Totals()
    for call in range(count):
        successful(price_update(client, call).send(), response.ProductUpdate)
        totals.rows += 1
    return totals


def updates(client: Client, count: int, length: int) -> Totals:
    totals = Totals()
    for first in range(0, count, length):
        # The SDK annotates this parameter with a placeholder class that its real client does not extend.
        multicall = MultiCallRequest(client)  # type: ignore[arg-type]
        operation = multicall.operation()
        for call in range(first, min(first + length, count)):
            operation.add_request(price_update(client, call))
        for reply in successful(multicall.send(), MultiCallResponse).get_responses():
            successful(reply, response.ProductUpdate)
            totals.rows += 1
    return totals


def products(client: Client, page_size: int) -> Totals:
    totals = Totals()
    for page in pages(ProductListLoadQuery(client), response.ProductListLoadQuery, page_size):
        for product in page.get_products():
            totals.rows += 1
            totals.ids += product.get_id()
            totals.characters += len(product.get_name())
            totals.add_money(product.get_price())
    return totals


def orders(client: Client, page_size: int) -> Totals:
    totals = Totals()
    query = OrderListLoadQuery(client).set_on_demand_columns(["items", "charges", "payments"])
    for page in pages(query, response.OrderListLoadQuery, page_size):
        for order in page.get_orders():
            totals.rows += 1
            totals.ids += order.get_id()
            totals.add_money(order.get_total())
            for item in order.get_items():
                totals.characters += len(item.get_name())
                totals.add_money(item.get_price())
            for charge in order.get_charges():
                totals.add_money(charge.get_amount())
            for payment in order.get_payments():
                totals.add_money(payment.get_amount())
    return totals


def main() -> None:
    options = {"default_store_code": os.environ["MIVA_STORE_CODE"]}
    client = Client(os.environ["MIVA_URL"], os.environ["MIVA_API_TOKEN"], os.environ["MIVA_SIGNING_KEY"], options)
    match sys.argv[1:4]:
        case ["calls", rows, _]:
            totals = calls(client, int(rows))
        case ["updates", rows, length]:
            totals = updates(client, int(rows), int(length))
        case ["products", _, page_size]:
            totals = products(client, int(page_size))
        case ["orders", _, page_size]:
            totals = orders(client, int(page_size))
        case _:
            sys.exit("usage: calls|updates|products|orders ROWS PAGE_SIZE")
    print(json.dumps(asdict(totals)))


if __name__ == "__main__":
    main()
