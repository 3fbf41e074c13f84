"""The SDK and our client make the same calls, each to a sandbox of its own, and what they sent is compared."""

import inspect
import re
import subprocess
import time
import tomllib
from typing import Any
from unittest import TestCase
from urllib.parse import urlsplit

from merchantapi import request

from proof.calls import all_calls
from proof.compare import Request, differences
from proof.recorder import Exchange, parse, recording
from proof.rules import RULES, unexplained
from proof.sandbox import FOLDER, SEEDED, program, sandbox
from proof.sdk import succeed

# The sandbox keeps no attribute templates, so these calls must get as far as not finding their attribute.
NAMING_TEMPLATES = {"ProductVariant_Insert", "ProductVariant_Update", "ProductVariantList_Load_Product"}


def by_function(exchanges: list[Exchange]) -> dict[str, Request]:
    requests: dict[str, Request] = {}
    for exchange in exchanges:
        sent = Request(parse(exchange.body), exchange.headers.get("x-miva-api-binary-encoding") == "base64")
        # The clients run one after the other, so the time is checked and not compared.
        timestamp = sent.body.pop("Miva_Request_Timestamp")
        assert type(timestamp) is int and abs(timestamp - time.time()) < 600, f"{sent.function} has a bad timestamp"
        assert sent.function not in requests, f"{sent.function} was sent twice"
        requests[sent.function] = sent
    return requests


def sent_by_sdk() -> dict[str, Request]:
    with sandbox(*SEEDED) as direct, recording(direct) as (store, exchanges):
        client = store.client()
        for call in all_calls():
            if call.get_function() in NAMING_TEMPLATES:
                assert client.send(call).get_data()["error_field_message"] == "Attribute not found"
            else:
                succeed(client, call)
    return by_function(exchanges)


def sent_by_us() -> dict[str, Request]:
    with sandbox(*SEEDED, "--strict") as direct, recording(direct) as (store, exchanges):
        settings = [str(urlsplit(store.url).port), store.store_code, store.api_token, store.signing_key]
        subprocess.run([program("INTEROP_CLIENT"), *settings], check=True, timeout=300)
    return by_function(exchanges)


class Bodies(TestCase):
    maxDiff = None
    sdk: dict[str, Request]
    ours: dict[str, Request]

    @classmethod
    def setUpClass(cls) -> None:
        cls.sdk, cls.ours = sent_by_sdk(), sent_by_us()

    def setUp(self) -> None:
        self.assertEqual(list(self.sdk), list(self.ours), "both clients must make the same calls in the same order")
        self.found = [found for name in self.sdk for found in differences(self.sdk[name], self.ours[name])]

    def test_a_rule_explains_every_difference(self) -> None:
        self.assertEqual(unexplained(self.found), [])

    def test_every_rule_is_needed(self) -> None:
        self.assertEqual([(rule.name, rule.case) for rule in RULES if not any(map(rule.explains, self.found))], [])

    def test_every_area_that_the_sdk_covers_is_compared(self) -> None:
        classes: list[Any] = [kind for _, kind in inspect.getmembers(request, inspect.isclass)]
        # The SDK's two request builders stand for no function.
        in_sdk = {kind().get_function() for kind in classes if not kind.__name__.endswith("Builder")}
        areas = {
            path.stem: tomllib.loads(path.read_text(encoding="utf-8")).get("functions", {}).keys() & in_sdk
            for path in (FOLDER.parent.parent / "spec").glob("*.toml")
        }
        self.assertEqual([area for area, names in areas.items() if names and names.isdisjoint(self.sdk)], [])
        self.assertGreaterEqual(sum(len(names & self.sdk.keys()) for names in areas.values()), 50)

    def test_the_readme_has_every_rule_and_the_count(self) -> None:
        readme = (FOLDER / "README.md").read_text(encoding="utf-8")
        self.assertEqual(set(re.findall(r"^\| `([a-z0-9-]+)` \|", readme, re.MULTILINE)), {rule.name for rule in RULES})
        self.assertIn(f"{len(self.sdk)} functions", readme)
