"""Facts about `serve` and `replay --web`, from servers started here on loopback."""

import asyncio
import json
import os
import queue
import shutil
from unittest import mock

import aiohttp

import tacbot
from tests.surface.commands import SHORT, files_in, key_paths, keys, start
from tests.surface.python_api import attributes

PATIENCE_SECONDS = 120
FEEDS = "/data/lobby", "/data/live/travel/1", "/data/live/scm/1"


def serve(**options):
    ports = {"port": 0, "scm_port": 0, "web_port": 0}
    return tacbot.serve(**ports, fill="idle", rules="short.toml", days=2, **options)


def hosting():
    yield from keys("accounts add", "ada")
    yield from keys("accounts import", "class.csv")
    yield from keys("accounts list")
    yield from keys("accounts remove", "cy")
    yield from keys("competition add", "Final --games 1 --out class")
    yield from keys("competition list", "--out class")
    yield from keys("competition cancel", "Final --out class")

    ended = queue.Queue()
    with serve(speed=20, wait=0, out="served", on_game=ended.put) as server:
        for game in SHORT:
            options = f"{server.addresses[game]} --user me --strategy idle"
            with mock.patch.dict(os.environ, TACBOT_PASSWORD="secret"):
                yield from keys(f"connect --game {game}", options)
            ended.get(timeout=PATIENCE_SECONDS)
        yield from attributes("Server", server)
        yield from (f"Server.addresses has {name}" for name in server.addresses)
    yield from files_in("served")
    yield from keys("standings", "--out served")


def routes():
    pages = ["/", "/live/travel/1", "/live/scm/1", "/no-such-page", "/files/absent.jsonl"]
    pages += [f"/{route}/{game}.jsonl.gz" for route in ("replay", "files") for game in SHORT]
    with _serving_past_games() as server:
        address = f"http://{server.addresses['web']}"
        yield from asyncio.run(_ask(address, pages, posts={"/me/secret": "<serverTime/>"}))

    with start("replay", "scm.jsonl.gz", "--web") as process:
        try:
            report = json.loads(process.stdout.readline())
            yield from key_paths("replay --web: ", report, depth=1)
            yield from (f"replay --web: {fact}" for fact in asyncio.run(_ask(report["url"], ["/"])))
        finally:
            process.kill()


def viewer_data():
    """The manual lets these change. If one does on purpose, take its lines out of the record."""
    pages = [f"/data/{route}/{game}.jsonl.gz" for route in ("about", "replay") for game in SHORT]
    with _serving_past_games() as server:
        address = f"http://{server.addresses['web']}"
        return asyncio.run(_ask(address, ["/data/past/0", *pages], feeds=FEEDS))


def _serving_past_games():
    server = serve(out="served")
    for game in SHORT:
        shutil.copy(f"{game}.jsonl.gz", "served")
    return server


async def _ask(address, pages, posts=(), feeds=()):
    facts = []
    requests = [("GET", path, None) for path in pages] + [("POST", p, posts[p]) for p in posts]
    async with asyncio.timeout(PATIENCE_SECONDS), aiohttp.ClientSession(address) as session:
        for method, path, body in requests:
            async with session.request(method, path, data=body) as reply:
                facts.append(f"{method} {path} gives {reply.status} {reply.content_type}")
                if reply.content_type == "application/json":
                    facts += key_paths(f"{path}: ", await reply.json(), depth=3)
        for path in feeds:
            async with session.ws_connect(path) as feed:
                facts.append(f"{path} is a WebSocket")
                if (first := await feed.receive()).type is aiohttp.WSMsgType.TEXT:
                    facts += key_paths(f"{path}: ", first.json(), depth=3)
    return facts
