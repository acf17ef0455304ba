"""Where the console listens, and whom it answers."""

import socket

import pytest

from wakeline_bringup.console import TOKEN_VARIABLE, Console, from_launch
from wakeline_console.access import has_token, stranger
from wakeline_core.errors import InputError

TOKEN = "a-token-for-the-tests"
LOCAL, OPEN = Console(), Console("0.0.0.0", token=TOKEN)


@pytest.fixture(autouse=True)
def no_token_from_the_shell(monkeypatch):
    monkeypatch.delenv(TOKEN_VARIABLE, raising=False)


def test_by_default_it_listens_on_loopback_alone():
    with Console.prepared(port=0).listen() as listener:
        assert listener.getsockname()[0] == "127.0.0.1"


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.7", "boat.example"])
def test_anywhere_else_it_needs_a_token(host):
    with pytest.raises(InputError, match="needs a token"):
        Console(host)


def test_a_missing_token_comes_from_the_environment_or_is_made_anew(monkeypatch):
    monkeypatch.setattr(Console, "listen", lambda _: socket.create_server(("127.0.0.1", 0)))
    first, second = Console.prepared("0.0.0.0"), Console.prepared("0.0.0.0")
    assert first.token != second.token and first.url.endswith(f"/#token={first.token}")
    monkeypatch.setenv(TOKEN_VARIABLE, TOKEN)
    assert Console.prepared("0.0.0.0").token == TOKEN


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"console": "yes please"}, "true or false"),
        ({"console_port": "lawnmower"}, "must be a number"),
        ({"console_port": "70000"}, "0 to 65535"),
        ({"console_token": "short"}, "12 to 200"),
        ({"console_token": "with spaces and more"}, "letters, digits"),
    ],
)
def test_bad_arguments_are_explained(given, words):
    usual = {"console": "true", "console_host": "", "console_port": "0", "console_token": ""}
    with pytest.raises(InputError, match=words):
        from_launch(usual | given)


def test_a_port_in_use_is_found_before_anything_starts():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="in use"):
        Console.prepared(port=taken.getsockname()[1])


@pytest.mark.parametrize("host", ["127.0.0.1:8642", "localhost:9000", "LOCALHOST", "[::1]:8642"])
def test_loopback_names_are_its_own_on_any_port(host):
    assert not stranger(LOCAL, {"Host": host, "Origin": f"http://{host}"})


@pytest.mark.parametrize("console", [LOCAL, OPEN])
@pytest.mark.parametrize(
    "host", ["", "other.example", "localhost.other.example", "127.0.0.1.example", "a@localhost"]
)
def test_other_names_are_refused(console, host):
    assert stranger(console, {"Host": host, "Origin": f"http://{host}"})


@pytest.mark.parametrize("host", ["192.0.2.7:8642", "[2001:db8::7]", socket.gethostname()])
def test_an_open_console_also_goes_by_addresses_and_its_computers_name(host):
    assert not stranger(OPEN, {"Host": host})


@pytest.mark.parametrize(
    "origin", ["null", "", "http://other.example", "http://127.0.0.1:8643", "http://127.0.0.1"]
)
def test_any_other_origin_is_refused(origin):
    assert stranger(LOCAL, {"Host": "127.0.0.1:8642", "Origin": origin})


@pytest.mark.parametrize("offered", ["", TOKEN[:-1], TOKEN + "x", TOKEN.upper(), "é", TOKEN])
def test_only_the_whole_token_will_do(offered):
    ways = {"Authorization": f"Bearer {offered}", "Sec-WebSocket-Protocol": f"a, token.{offered}"}
    for header, value in ways.items():
        assert has_token(OPEN, {header: value}) == (offered == TOKEN)
