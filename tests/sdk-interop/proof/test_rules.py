"""The rules are narrow: bodies that the server would read differently are not called equivalent."""

from decimal import Decimal
from typing import Any
from unittest import TestCase

from proof.compare import Request, differences
from proof.rules import unexplained

Body = dict[str, Any]


def where(field: str) -> Body:
    return {"field": field, "operator": "EQ", "value": "1"}


def nested(group: str, *entries: Body) -> Body:
    return {"field": group, "operator": "SUBWHERE", "value": list(entries)}


def searching(*groups: list[Body]) -> Body:
    return {"Filter": [{"name": "search", "value": entries} for entries in groups]}


A, B, C = where("a"), where("b"), where("c")
A_OR_B_THEN_AND_C = searching([A, B], [C])

DIFFERENT: list[tuple[str, Body, Body]] = [
    ("Product_Update", {"Product_Price": "99999999.99999998"}, {"Product_Price": "99999999.99999999"}),
    ("Product_Update", {"Product_Price": Decimal("1.5")}, {}),
    ("Product_Update", {"Product_SKU": "01"}, {"Product_SKU": "1"}),
    ("Product_Update", {"Product_Active": True}, {"Product_Active": 1}),
    ("Product_Update", {"Product_Name": None}, {}),
    ("Product_Update", {"Product_Name": ""}, {}),
    ("Product_Update", {}, {"Product_Name": "Boot"}),
    ("Product_Update", {"Product_Code": "A"}, {"Edit_Product": "A"}),
    ("Product_Update", {"CustomField_Values": {"customfields": {"a": ""}}}, {}),
    ("CategoryProduct_Update_Assigned", {"Product_Code": "A"}, {"Edit_Product": "B"}),
    ("CategoryProduct_Update_Assigned", {"Product_Code": "A"}, {}),
    ("CouponList_Delete", {"Coupon_IDs": [1, 2]}, {"Coupon_IDs": [2, 1]}),
    ("Order_Create", {"Items": [{"code": "A"}, {"code": "B"}]}, {"Items": [{"code": "A"}]}),
    ("Order_Create", {"Items": [{"options": [{"price": "1.00"}]}]}, {"Items": [{"options": [{"price": "10"}]}]}),
    ("Order_Create", {"Charges": [{"disp_amt": 1}]}, {"Charges": [{"display_amount": "2"}]}),
    ("Changeset_Create", {"Template_Changes": [{"Source": "a"}]}, {"Template_Changes": [{"Source": "YQ=="}]}),
    ("ProductVariant_Update", {}, {"Pricing": {"method": "sum"}}),
    ("ProductList_Load_Query", {"Count": 5}, {}),
    ("ProductList_Load_Query", searching([A]), {}),
    ("ProductList_Load_Query", searching([A]), searching([{**A, "value": "2"}])),
    ("ProductList_Load_Query", searching([A]), searching([{**A, "operator": "NE"}])),
    ("ProductList_Load_Query", searching([A, B]), searching([A], [B])),
    ("ProductList_Load_Query", searching([A, B, nested("search_AND", C)]), A_OR_B_THEN_AND_C),
    ("ProductList_Load_Query", {"Filter": [{"name": "ondemandcolumns", "value": ["url"]}]}, {"Filter": []}),
]


def faults(function: str, sdk: Body, ours: Body) -> list[str]:
    return unexplained(differences(Request({"Function": function, **sdk}), Request({"Function": function, **ours})))


class Rules(TestCase):
    def test_a_change_of_meaning_is_reported(self) -> None:
        for function, sdk, ours in DIFFERENT:
            with self.subTest(sdk=sdk, ours=ours):
                self.assertNotEqual(faults(function, sdk, ours), [])

    def test_another_grouping_of_the_same_condition_is_accepted(self) -> None:
        regrouped = searching([nested("search", A, B), nested("search_AND", C)])
        self.assertEqual(faults("ProductList_Load_Query", regrouped, A_OR_B_THEN_AND_C), [])
