"""An order lasts no longer than its page is known to be there. The clock here is the test's."""

import asyncio
from math import nan

import pytest

from wakeline_console import stick as module
from wakeline_core.vehicle import Limits

ZERO = (0, 0, 0)


@pytest.fixture
def play(monkeypatch):
    """Returns what is sent, and when, if `acts` are done to a Stick at their times."""

    def play(*acts):
        now, sent, waiting = [0.0], [], list(acts)
        stick = module.Stick(Limits(2.0, 0.0, 0.5, 1.0), lambda *x: sent.append((now[0], x)))

        def act():
            while waiting and waiting[0][0] <= now[0]:
                _, name, *arguments = waiting.pop(0)
                getattr(stick, name)(*arguments)

        async def sleep(seconds):
            now[0] += seconds
            act()

        async def run():
            now[0] = waiting[0][0]
            act()
            await asyncio.gather(*asyncio.all_tasks() - {asyncio.current_task()})

        monkeypatch.setattr(module, "monotonic", lambda: now[0])
        monkeypatch.setattr(module.asyncio, "sleep", sleep)
        asyncio.run(run())
        return sent

    return play


@pytest.mark.parametrize("delay", [0, 0.3, 0.6])
def test_driving_ends_within_a_second_of_the_last_news_however_late_orders_come(play, delay):
    orders = [(10 + delay + n / 10, "hear", "page", [0.5, 1, -7], 10.0) for n in range(30)]
    *driven, (end, last) = play(*orders)
    assert {order for _, order in driven} == {(1.0, 0.0, -0.5)}
    assert last == ZERO and end == pytest.approx(10.7)


def test_an_order_that_was_held_up_never_moves_the_vehicle(play):
    assert play((11.0, "hear", "page", [1, 0, 0], 10.0)) == []


def test_letting_go_stops_at_once_and_a_second_page_is_not_heard(play):
    sent = play(
        (0.0, "hear", "first", [1, 0, 0], 0.0),
        (0.1, "hear", "second", [-1, 0, 0], 0.1),
        (0.1, "let_go", "second"),
        (0.29, "let_go", "first"),
    )
    assert {order for _, order in sent[:-1]} == {(2, 0, 0)}
    assert sent[-1] == (pytest.approx(0.3), ZERO)


@pytest.mark.parametrize("shares", [[1, 0], [nan, 0, 0]])
def test_nonsense_is_refused(play, shares):
    with pytest.raises(ValueError, match="three finite axes"):
        play((0.0, "hear", "page", shares, 0.0))
