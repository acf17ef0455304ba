"""Addresses, and real ports on this computer that are unplugged and plugged in again."""

import termios
from contextlib import closing
from itertools import count

import pytest
from hypothesis import given
from hypothesis import strategies as st

from talkers import SerialCable, TcpCable, UdpCable, sentence
from waiting import wait_for
from wakeline_core.errors import InputError
from wakeline_onboard.nmea import ports
from wakeline_onboard.nmea.address import parse_address, parse_addresses
from wakeline_onboard.nmea.ports import Port

BY_PATH = "/dev/serial/by-path/pci-0000:00:14.0-usb-0:2:1.0-port0"


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("/dev/ttyUSB0", ("serial", "/dev/ttyUSB0", 0)),
        ("/dev/ttyUSB0:4800", ("serial", "/dev/ttyUSB0", 4800)),
        ("serial:///dev/ttyS1,9600", ("serial", "/dev/ttyS1", 9600)),
        (BY_PATH, ("serial", BY_PATH, 0)),
        ("TCP://plotter.local:10110", ("tcp", "plotter.local", 10110)),
        ("tcp:[::1]:2000", ("tcp", "::1", 2000)),
        ("udp:10110", ("udp", "0.0.0.0", 10110)),
        ("udp://:10110", ("udp", "0.0.0.0", 10110)),
        ("udpin:127.0.0.1:2000", ("udp", "127.0.0.1", 2000)),
        ("gpsd", ("gpsd", "localhost", 2947)),
        ("gpsd:3000", ("gpsd", "localhost", 3000)),
        ("gpsd://pi:3000", ("gpsd", "pi", 3000)),
    ],
)
def test_an_address_may_be_written_as_other_programs_write_it(text, meant):
    assert parse_address(text)[1:] == meant


@pytest.mark.parametrize(
    ("texts", "said"),
    [
        (["COM3"], "is no address; write /dev/ttyUSB0"),
        (["tcp:10110"], "is no address"),
        (["udp:70000"], "the port must be from 1 to 65535"),
        (["/dev/ttyS0:0"], "the baud rate must be"),
        (["/dev/ttyS0", "/dev/ttyS0:9600"], "given twice"),
    ],
)
def test_a_bad_address_is_refused_with_the_remedy(texts, said):
    with pytest.raises(InputError, match=said):
        parse_addresses(texts)


@given(st.sampled_from(["", "/", "tcp:", "udp:", "gpsd"]), st.text(":/.,[]a1 ٣\n", max_size=12))
def test_any_text_is_refused_or_is_an_address_that_reads_back_the_same(start, rest):
    try:
        address = parse_address(start + rest)
    except InputError:
        return
    assert parse_addresses(address.text.split()) == [address]


class Ear:
    def __init__(self, cable):
        self.cable, self.heard, self._numbers = cable, bytearray(), count()

    def __call__(self, source, data):
        self.heard += data

    def hears_anew(self):
        said = sentence(f"SDDPT,{next(self._numbers)},0")
        wait_for(lambda: self.cable.send(said) and said in self.heard, "a sentence")


@pytest.mark.parametrize(
    ("kind", "said"), [(SerialCable, "plug it in"), (TcpCable, "server runs"), (UdpCable, "")]
)
def test_a_cable_may_be_missing_at_the_start_and_be_pulled_later(kind, said, tmp_path):
    ear = Ear(cable := kind(tmp_path))
    cable.unplug()
    with closing(Port(parse_address(cable.address), ear)) as port:
        for _ in range(2):
            wait_for(lambda: said in port.trouble, "the trouble to be named")
            cable.plug()
            ear.hears_anew()
            assert not port.trouble
            cable.unplug()


def test_a_connection_that_falls_silent_without_closing_is_made_again(tmp_path, monkeypatch):
    monkeypatch.setattr(ports, "SILENCE", 0.3)
    ear = Ear(cable := TcpCable(tmp_path))
    with closing(Port(parse_address(cable.address), ear)):
        wait_for(lambda: cable.send(b"") or len(cable.clients) > 1, "a second connection")
        ear.hears_anew()
    cable.unplug()


def test_the_baud_rate_is_found_by_trial(tmp_path):
    ear = Ear(cable := SerialCable(tmp_path))
    said = sentence("SDDPT,1,0")

    def talk():
        cable.send(said if termios.tcgetattr(cable.far)[4] == termios.B38400 else b"\xf8$\x80\n")
        return ear.heard.count(said) > 3

    with closing(Port(parse_address(str(cable.link)), ear)) as port:
        wait_for(talk, "sentences")
        assert port.baud_rate == 38_400
    cable.unplug()


def test_a_serial_port_is_not_shared_with_a_second_reader(tmp_path):
    ear = Ear(cable := SerialCable(tmp_path))
    with closing(Port(parse_address(cable.address), ear)):
        ear.hears_anew()
        with closing(Port(parse_address(cable.address), ear)) as second:
            wait_for(lambda: "another program has it open" in second.trouble, "the refusal")
    cable.unplug()
