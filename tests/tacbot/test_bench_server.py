import asyncio

from protocol.travel.rules import Rules
from tacbot._bench import server_clients
from tests.classroom import classroom
from tests.sockets import virtual


@virtual
async def test_the_benchmarks_agents_see_every_closing_on_time_beside_its_flooder(
    tmp_path, monkeypatch
):
    for name, value in {"AGENTS": "abc", "FLOODER": "f", "OWN": 5, "STRANGERS": 1}.items():
        monkeypatch.setattr(server_clients, name, value)
    monkeypatch.setattr(server_clients, "tell", (told := []).append)
    monkeypatch.setattr(server_clients, "hear", lambda: None)
    async with classroom(tmp_path, "abcf", Rules(length=9, hotel_period=1, agents=2)) as room:
        await asyncio.gather(
            server_clients.flooder(room.port, 1, 0), server_clients.agents(room.port, 1, 0)
        )
    flood, seen = told[-2:]
    assert len(seen.closings) == 16 and max(seen.closings) < 0.01 and not seen.refused
    assert flood["replies"] > 100 and len(room.games) == 2
