"""The SDK searches and pages. Python works out from the same rows what each query should return."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest import TestCase

from merchantapi import request

from proof.sandbox import sandbox
from proof.sdk import make, succeed


@dataclass(frozen=True)
class Row:
    code: str
    name: str
    price: int
    taxable: bool


ROWS = [Row(f"P{n:02}", ("Red cap", "Blue cap", "Red mug")[n % 3], n * 7 % 23 + 1, n % 2 == 0) for n in range(23)]


class Lists(TestCase):
    def setUp(self) -> None:
        seed = Path(self.enterContext(TemporaryDirectory())) / "seed.json"
        seed.write_text(json.dumps({"products": [asdict(row) for row in ROWS]}))
        self.client = self.enterContext(sandbox("--empty", "--seed", str(seed))).client()
        self.query = request.ProductListLoadQuery().set_sort("code")
        self.search = self.query.get_filters()

    def assert_finds(self, wanted: Callable[[Row], bool]) -> None:
        expected = [row.code for row in ROWS if wanted(row)]
        self.assertTrue(0 < len(expected) < len(ROWS), "the filter must tell rows apart")
        response = succeed(self.client, self.query)
        self.assertEqual([product.get_code() for product in response.get_products()], expected)
        self.assertEqual(response.get_total_count(), len(expected))

    def test_or_inside_and(self) -> None:
        self.search.is_true("taxable").and_x(self.search.expr().less_than("price", 6).or_contains("name", "MUG"))
        self.assert_finds(lambda row: row.taxable and (row.price < 6 or "mug" in row.name))

    def test_and_inside_or(self) -> None:
        self.search.is_in("code", ["P01", "P02"]).or_x(
            self.search.expr().like("name", "Red%").and_greater_than("price", 15)
        )
        self.assert_finds(lambda row: row.code in ("P01", "P02") or (row.name.startswith("Red") and row.price > 15))

    def test_three_levels(self) -> None:
        innermost = self.search.expr().is_false("taxable").and_not_in("code", ["P03", "P05"])
        self.search.greater_than_equal("price", 5).and_x(self.search.expr().equal("name", "Blue cap").or_x(innermost))
        self.assert_finds(
            lambda row: (
                row.price >= 5 and (row.name == "Blue cap" or (not row.taxable and row.code not in ("P03", "P05")))
            )
        )

    def test_and_binds_before_or(self) -> None:
        self.search.equal("name", "Red mug").and_is_true("taxable").or_x(self.search.expr().less_than_equal("price", 8))
        self.assert_finds(lambda row: (row.name == "Red mug" and row.taxable) or row.price <= 8)

    def test_pages_cover_every_row_once_in_order(self) -> None:
        pages: list[list[Any]] = []
        for offset in (0, 10, 20, 30):
            query = make(request.ProductListLoadQuery, offset=offset, count=10).set_sort("price", "desc")
            response = succeed(self.client, query)
            self.assertEqual((response.get_total_count(), response.get_start_offset()), (len(ROWS), offset))
            pages.append(response.get_products())
        self.assertEqual([len(page) for page in pages], [10, 10, 3, 0])
        dearest_first = sorted(ROWS, key=lambda row: -row.price)
        self.assertEqual(
            [product.get_code() for page in pages for product in page], [row.code for row in dearest_first]
        )
