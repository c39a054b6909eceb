"""Runs MiniStack, which by itself writes its state to disk only when it is asked to end.

Here it also does so whenever changes have been followed by a quiet moment, and on SIGUSR1, so that a crash loses
little. This leans on the internals of the version in requirements.txt; test/e2e/restart.test.ts holds it to them.
"""

import gc
import json
import os
import re
import signal
import threading
import time
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from ministack import app as ministack
from ministack.core.persistence import STATE_DIR, save_all

SERVING_STAGE = "serving-endpoints"
QUIET_SECONDS = 3.0
# Saving holds the interpreter's lock, so large state is saved less often.
REST_PER_SECOND_OF_SAVING = 30
EXPIRY_GRACE_SECONDS = 60
WRITES = re.compile(rb"\.(Put|Update|Delete|BatchWrite|TransactWrite|SendMessage|StartExecution)")
API_PATH = re.compile(r"/restapis/\w+/[\w-]+/_user_request_(/|$)")

serve_request = ministack.app
load_state = ministack._load_persisted_state
asked_to_save = threading.Event()
saving = threading.Lock()
last_write = 0.0


def at_api_host(scope: dict[str, Any]) -> dict[str, Any]:
    """Databricks' client sends no path before /serving-endpoints/, and here the API has no host name of its own."""
    if not scope.get("path", "").startswith(f"/{SERVING_STAGE}/"):
        return scope
    gateway = ministack._get_module("apigateway_v1")
    for api in gateway._rest_apis.all_values():
        if SERVING_STAGE in gateway.stages_for_api(api["id"]):
            prefix = f"/_aws/execute-api/{api['id']}"
            return {**scope, "path": prefix + scope["path"], "raw_path": prefix.encode() + scope["raw_path"]}
    return scope


async def watch_request(scope: dict[str, Any], receive: Callable[..., Any], send: Callable[..., Any]) -> None:
    global last_write
    headers = dict(scope.get("headers", ()))
    # Its keys are well known and it runs code, so a web page may call the stack's API and none of AWS's own.
    if b"origin" in headers and not API_PATH.match(scope["path"]):
        await send({"type": "http.response.start", "status": 403, "headers": []})
        await send({"type": "http.response.body", "body": b"Web pages may not call the emulator."})
        return
    if WRITES.search(headers.get(b"x-amz-target", b"")):
        last_write = time.monotonic()
    await serve_request(at_api_host(scope), receive, send)


def expire_only_when_due(kinesis: Any) -> None:
    """Every call to a stream would look through all its records for old ones, and a busy stream would fall behind."""
    expire = kinesis._expire_records

    def expire_if_due(stream: dict[str, Any]) -> None:
        oldest = [shard["records"][0] for shard in stream["shards"].values() if shard["records"]]
        overdue = time.time() - 3600 * stream["RetentionPeriodHours"] - EXPIRY_GRACE_SECONDS
        if any(record["ApproximateArrivalTimestamp"] < overdue for record in oldest):
            expire(stream)

    kinesis._expire_records = expire_if_due


def remember_numbers(dynamodb: Any) -> None:
    """Parsing each number of each item, twice, is a quarter of the emulator's work, and most are small counts."""
    for name in ("_ddb_canonicalize_number", "_number_size_bytes"):
        parse = getattr(dynamodb, name)
        setattr(dynamodb, name, partial(parse_once, parse, lru_cache(2**16)(parse)))


def parse_once(parse: Callable[[Any], Any], cached: Callable[[str], Any], text: Any) -> Any:
    return cached(text) if isinstance(text, str) else parse(text)


def dump_in_one_go(value: Any, file: Any, **options: Any) -> None:
    """`json.dump` encodes in Python, and `json.dumps` in C."""
    file.write(json.dumps(value, **options))


def load_and_release_messages() -> None:
    """Whatever was working on a message has ended, so there is no reason to wait out its visibility timeout."""
    load_state()
    for queue in ministack._get_module("sqs")._queues.all_values():
        for message in queue["messages"]:
            message["visible_at"] = 0
    expire_only_when_due(ministack._get_module("kinesis"))
    remember_numbers(ministack._get_module("dynamodb"))


def mark(name: str) -> None:
    Path(STATE_DIR).mkdir(exist_ok=True)
    Path(STATE_DIR, name).write_text(str(time.time()))


def save_when_quiet() -> None:
    saved_at = rested_at = 0.0
    while True:
        asked = asked_to_save.wait(1)
        now = time.monotonic()
        if asked or (saved_at < last_write < now - QUIET_SECONDS and now > rested_at):
            asked_to_save.clear()
            with saving:
                save_all(ministack._build_persistence_save_dict())
            mark("checkpoint")
            saved_at = now
            rested_at = now + REST_PER_SECOND_OF_SAVING * (time.monotonic() - now)


def save_for_good(services: dict[str, Any]) -> None:
    # Never released: no checkpoint may follow the last save.
    saving.acquire()
    save_all(services)
    mark("saved")


# Tables and streams are millions of objects that last, and a full collection stops every request to walk them.
gc.set_threshold(50_000, 20, 100)
json.dump = dump_in_one_go
ministack.app = watch_request
ministack.save_all = save_for_good
ministack._load_persisted_state = load_and_release_messages
signal.signal(signal.SIGUSR1, lambda *_: asked_to_save.set())
threading.Thread(target=save_when_quiet, daemon=True).start()
ministack.main()
# Functions' workers are in this process's group, and threads that wait on them would keep it alive.
os.killpg(os.getpid(), signal.SIGKILL)
