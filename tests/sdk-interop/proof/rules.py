"""The deliberate differences between the SDK's bodies and ours. README.md gives the server's side of each."""

import re
from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from proof import filters
from proof.compare import ABSENT, Difference, identical


@dataclass(frozen=True)
class Rule:
    name: str
    case: str
    """Tells apart the rules of one name. Each has to explain some difference."""
    explains: Callable[[Difference], bool]


def _same_number(sdk: Any, ours: Any) -> bool:
    """We send a number as text. It must have exactly the value of the SDK's."""
    numbers = all(re.fullmatch(r"-?\d+(\.\d+)?", str(value)) for value in (sdk, ours))
    return numbers and isinstance(ours, str) and Decimal(sdk) == Decimal(ours)


def decimal(key: str) -> Rule:
    return Rule(
        "decimal-spelling", key, lambda found: found.key == key and _same_number(found.sdk.value, found.ours.value)
    )


def renamed(
    name: str,
    functions: list[str],
    sdk_key: str,
    our_key: str,
    prefix: str = "",
    same: Callable[[Any, Any], bool] = identical,
) -> Rule:
    """In these functions each side sends the same value under its own key, and not under the other's."""

    def explains(found: Difference) -> bool:
        sdk, ours = found.sdk.parent, found.ours.parent
        if found.function not in functions or found.path not in (prefix + sdk_key, prefix + our_key):
            return False
        if our_key in sdk or sdk_key in ours or sdk_key not in sdk or our_key not in ours:
            return False
        return same(sdk[sdk_key], ours[our_key])

    return Rule(name, sdk_key, explains)


def only_sdk(name: str, key: str, value: Any, applies: Callable[[Difference], bool]) -> Rule:
    def explains(found: Difference) -> bool:
        return found.path == key and found.ours.value is ABSENT and identical(found.sdk.value, value) and applies(found)

    return Rule(name, key, explains)


def _is_list(found: Difference) -> bool:
    # The SDK builds this write on its class for list queries.
    return found.function.endswith("_Load_Query") or found.function == "ProductURI_Redirect"


def _one_of(*functions: str) -> Callable[[Difference], bool]:
    return lambda found: found.function in functions


def _filter(found: Difference) -> bool:
    sdk, ours = found.sdk.value, found.ours.value
    if found.path != "Filter" or not isinstance(sdk, list) or not isinstance(ours, list):
        return False
    return filters.search(sdk) == filters.search(ours) and identical(filters.named(sdk), filters.named(ours))


def _base64(found: Difference) -> bool:
    declared = found.ours.request.base64 and not found.sdk.request.base64
    if found.function != "Changeset_Create" or found.key != "Source" or not isinstance(found.sdk.value, str):
        return False
    return declared and identical(found.ours.value, b64encode(found.sdk.value.encode()).decode())


def _variant_pricing(found: Difference) -> bool:
    place = (found.function, found.path) == ("ProductVariant_Update", "Pricing")
    return place and found.sdk.value is ABSENT and identical(found.ours.value, {"method": "master"})


NUMBERS = [
    *("Amount", "Cost", "Price", "Weight", "amount", "cost", "price", "weight"),
    *("Product_Cost", "Product_Price", "Product_Weight", "Height", "Length", "Width", "LowStockLevel"),
    *("Basket_Max_Subtotal", "Basket_Max_Weight", "Qualifying_Min_Subtotal", "Qualifying_Min_Weight"),
]
WITH_CUSTOM_FIELDS = [
    *("Product_Update", "Category_Insert", "Category_Update"),
    *("Customer_Insert", "Customer_Update", "Page_Insert", "Page_Update"),
]

RULES = [
    *map(decimal, NUMBERS),
    renamed("look-up-key", ["CategoryProduct_Update_Assigned"], "Product_Code", "Edit_Product"),
    renamed("look-up-key", ["CategoryProduct_Update_Assigned"], "Category_Code", "Edit_Category"),
    renamed("look-up-key", ["CustomerCreditHistory_Insert"], "Customer_Login", "Edit_Customer"),
    renamed("look-up-key", ["Option_Insert"], "Attribute_Code", "Edit_Attribute"),
    renamed("look-up-key", ["AttributeTemplateOption_Insert"], "AttributeTemplate_Code", "Edit_AttributeTemplate"),
    renamed(
        "look-up-key",
        ["AttributeTemplateOption_Insert"],
        "AttributeTemplateAttribute_Code",
        "Edit_AttributeTemplateAttribute",
    ),
    renamed(
        "look-up-key", ["BusinessAccountCustomer_Update_Assigned"], "BusinessAccount_Title", "Edit_BusinessAccount"
    ),
    renamed("look-up-key", ["PriceGroup_Insert"], "Module_Code", "Edit_Module"),
    renamed("look-up-key", ["Changeset_Create"], "Branch_Name", "Edit_Branch"),
    Rule("filter-grouping", "", _filter),
    only_sdk("list-defaults", "Count", 0, _is_list),
    only_sdk("list-defaults", "Offset", 0, _is_list),
    only_sdk("list-defaults", "Sort", None, _is_list),
    only_sdk("list-defaults", "Filter", [{"name": "search", "value": []}], _is_list),
    only_sdk("empty-custom-fields", "CustomField_Values", {}, _one_of(*WITH_CUSTOM_FIELDS)),
    only_sdk("outranked-null", "Customer_Login", None, _one_of("BusinessAccountCustomer_Update_Assigned")),
    only_sdk("outranked-null", "PriceGroup_Name", None, _one_of("PriceGroup_Update")),
    only_sdk("null-session", "Product_Copy_Session_ID", None, _one_of("Product_Copy")),
    Rule("base64-source", "", _base64),
    Rule("variant-pricing", "", _variant_pricing),
    renamed("key-case", ["OrderItem_Add"], "Sku", "SKU"),
    renamed("display-amount", ["Order_Create"], "disp_amt", "display_amount", prefix="Charges[].", same=_same_number),
]


def unexplained(found: list[Difference]) -> list[str]:
    return [str(difference) for difference in found if not any(rule.explains(difference) for rule in RULES)]
