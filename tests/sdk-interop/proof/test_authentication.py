"""The SDK signs in to the sandbox in every way that needs no ssh-agent."""

from base64 import b64encode
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest import TestCase

from Crypto.PublicKey import RSA
from merchantapi import request
from merchantapi.client import SSHClient

from proof.recorder import recording
from proof.sandbox import SEEDED, sandbox
from proof.sdk import succeed

USER = "erp-admin"


class Authentication(TestCase):
    keys: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.keys = Path(cls.enterClassContext(TemporaryDirectory()))
        for name in ("known", "unknown"):
            key = RSA.generate(2048)
            (cls.keys / name).write_bytes(key.export_key("PEM"))
            (cls.keys / f"{name}.pub").write_bytes(key.public_key().export_key("OpenSSH"))

    def setUp(self) -> None:
        store = self.enterContext(
            sandbox(*SEEDED, "--ssh-user", USER, "--ssh-public-key", str(self.keys / "known.pub"))
        )
        self.store, self.exchanges = self.enterContext(recording(store))

    def ssh_client(self, user: str = USER, key: str = "known", digest: str = "rsa256") -> Any:
        return SSHClient(
            self.store.url, user, str(self.keys / key), None, digest, {"default_store_code": self.store.store_code}
        )

    def assert_admitted(self, client: Any, scheme: str) -> None:
        products = succeed(client, request.ProductListLoadQuery().set_sort("code")).get_products()
        self.assertEqual([product.get_code() for product in products], ["BOOT", "LACE"])
        self.assertEqual(self.exchanges[-1].headers["x-miva-api-authorization"].split()[0], scheme)

    def assert_denied(self, client: Any, message: str) -> None:
        response = client.send(request.ProductListLoadQuery())
        self.assertEqual((response.get_error_code(), response.get_error_message()), ("access_denied", message))

    def test_hmac_with_both_digests(self) -> None:
        self.assert_admitted(self.store.client(signing_key_digest="sha256"), "MIVA-HMAC-SHA256")
        self.assert_admitted(self.store.client(signing_key_digest="sha1"), "MIVA-HMAC-SHA1")

    def test_ssh_with_both_digests(self) -> None:
        self.assert_admitted(self.ssh_client(digest="rsa256"), "SSH-RSA-SHA2-256")
        self.assert_admitted(self.ssh_client(digest="rsa512"), "SSH-RSA-SHA2-512")

    def test_wrong_token_settings_are_refused(self) -> None:
        wrong_key = replace(self.store, signing_key=b64encode(bytes(32)).decode())
        for digest in ("sha256", "sha1"):
            self.assert_denied(wrong_key.client(signing_key_digest=digest), "Invalid request signature")
        self.assert_denied(replace(self.store, api_token="0" * 32).client(), "Access denied")
        self.assert_denied(self.store.client(signing_key_digest=None), "Timestamp requires request signature")
        self.assert_denied(self.store.client(require_timestamps=False), "Missing required timestamp")

    def test_wrong_ssh_settings_are_refused(self) -> None:
        self.assert_denied(self.ssh_client(user="nobody"), "Access denied")
        self.assert_denied(self.ssh_client(key="unknown"), "Invalid request signature")
