"""The sandbox as a child process."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from merchantapi.client import Client

FOLDER = Path(__file__).resolve().parent.parent
SEEDED = ("--empty", "--seed", str(FOLDER / "seed.json"))


def program(variable: str) -> str:
    if variable not in os.environ:
        raise RuntimeError(f"{variable} is not set; run these tests with `cargo xtask interop`")
    return os.environ[variable]


@dataclass(frozen=True)
class Store:
    url: str
    store_code: str
    api_token: str
    signing_key: str

    def client(self, **options: object) -> Any:
        return Client(self.url, self.api_token, self.signing_key, {"default_store_code": self.store_code, **options})


@contextmanager
def sandbox(*options: str) -> Iterator[Store]:
    command = [program("INTEROP_SANDBOX"), "--port", "0", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            lines = [process.stdout.readline().strip() for _ in range(4)]
            if not all(lines):
                raise RuntimeError("the sandbox stopped before it printed its settings")
            values = dict(line.split("=", 1) for line in lines)
            yield Store(
                values["MIVA_URL"], values["MIVA_STORE_CODE"], values["MIVA_API_TOKEN"], values["MIVA_SIGNING_KEY"]
            )
        finally:
            process.kill()
