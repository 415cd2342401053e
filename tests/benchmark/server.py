"""A language client that times one document."""

import json
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

Message = dict[str, Any]


class Server:
    def __init__(self, program: Path, file: Path) -> None:
        self.process = subprocess.Popen(
            [program, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self.uri = file.resolve().as_uri()
        self.version = 0
        self.request("initialize", {"capabilities": {}})
        self.send({"method": "initialized", "params": {}})
        item = {"uri": self.uri, "languageId": "smt2", "version": 0, "text": file.read_text()}
        self.open_seconds, errors = self.until_published("didOpen", {"textDocument": item})
        assert errors == 0

    def send(self, message: Message) -> float:
        """Returns the time at which the writing began."""
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        start = time.perf_counter()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()
        return start

    def receive(self, is_wanted: Callable[[Message], bool]) -> Message:
        assert self.process.stdout
        while True:
            length = int(self.process.stdout.readline().split(b":")[1])
            message: Message = json.loads(self.process.stdout.read(2 + length))
            if is_wanted(message):
                return message

    def request(self, method: str, params: Message) -> float:
        start = self.send({"id": 1, "method": method, "params": params})
        answer = self.receive(lambda message: message.get("id") == 1)
        assert answer.get("result"), answer
        return time.perf_counter() - start

    def ask(self, method: str, line: int, column: int) -> float:
        at = {"textDocument": {"uri": self.uri}, "position": {"line": line, "character": column}}
        return self.request(f"textDocument/{method}", at)

    def until_published(self, method: str, params: Message) -> tuple[float, int]:
        start = self.send({"method": f"textDocument/{method}", "params": params})
        published = self.receive(lambda m: m.get("params", {}).get("version") == self.version)
        errors = sum(found["severity"] == 1 for found in published["params"]["diagnostics"])
        return time.perf_counter() - start, errors

    def break_and_mend(self, line: int, column: int, text: str) -> list[float]:
        """Types a mistake and deletes it. Each edit is timed up to its diagnostics."""
        times = []
        for removed, typed in ((0, text), (len(text), "")):
            self.version += 1
            start, end = ({"line": line, "character": at} for at in (column, column + removed))
            change = {
                "textDocument": {"uri": self.uri, "version": self.version},
                "contentChanges": [{"range": {"start": start, "end": end}, "text": typed}],
            }
            seconds, errors = self.until_published("didChange", change)
            assert bool(errors) == bool(typed)
            times.append(seconds)
        return times

    def megabytes(self, field: str) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split(f"{field}:")[1].split()[0]) / 1024

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
