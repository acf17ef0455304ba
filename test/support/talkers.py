"""NMEA instruments for tests: their sentences, written without the parser's library, and cables."""

import os
import pty
import socket
import tty
from contextlib import suppress
from functools import reduce
from operator import xor


def sentence(body):
    return f"${body}*{reduce(xor, body.encode(), 0):02X}\r\n".encode()


def clock(seconds):
    hundredths = round(seconds * 100) % 8_640_000
    minutes, rest = divmod(hundredths, 6000)
    return f"{minutes // 60:02}{minutes % 60:02}{rest / 100:05.2f}"


def place(lat, lon):
    def angle(value, digits, sides):
        whole, rest = divmod(round(abs(value) * 60e7), 60 * 10**7)
        return f"{whole:0{digits}}{rest / 1e7:010.7f},{sides[value < 0]}"

    return f"{angle(lat, 2, 'NS')},{angle(lon, 3, 'EW')}"


def gga(seconds, lat=38.75, lon=-9.1, quality=4, talker="GP"):
    return sentence(f"{talker}GGA,{clock(seconds)},{place(lat, lon)},{quality},14,0.8,2,M,50,M,,")


def rmc(seconds, lat=38.75, lon=-9.1, knots=2.0, course=90.0, day="150625"):
    return sentence(f"GPRMC,{clock(seconds)},A,{place(lat, lon)},{knots:.3f},{course:.1f},{day},,")


def free_port(kind=socket.SOCK_STREAM):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class SerialCable:
    """A pseudo-terminal behind a link, as udev names a USB adapter."""

    def __init__(self, folder):
        self.link = folder / "ttyGPS"
        self.address = f"{self.link}:38400"
        self.plug()

    def plug(self):
        self.near, self.far = pty.openpty()
        tty.setraw(self.far)
        os.set_blocking(self.near, False)
        self.link.symlink_to(os.ttyname(self.far))

    def unplug(self):
        self.link.unlink()
        os.close(self.near)
        os.close(self.far)

    def send(self, data):
        """Returns how much was taken."""
        with suppress(BlockingIOError):
            return os.write(self.near, data)
        return 0


class TcpCable:
    def __init__(self, folder):
        self.port = 0
        self.plug()
        self.address = f"tcp:127.0.0.1:{self.port}"

    def plug(self):
        self.server, self.clients = socket.create_server(("127.0.0.1", self.port)), []
        self.port = self.server.getsockname()[1]
        self.server.setblocking(False)

    def unplug(self):
        for each in (self.server, *self.clients):
            each.close()

    def send(self, data):
        with suppress(BlockingIOError):
            self.clients.append(self.server.accept()[0])
        with suppress(IndexError, ConnectionError):
            return self.clients[-1].send(data)
        return 0


class UdpCable:
    def __init__(self, folder):
        self.place = "127.0.0.1", free_port(socket.SOCK_DGRAM)
        self.address = "udp:{}:{}".format(*self.place)
        self.plug()

    def plug(self):
        self.sender = socket.socket(type=socket.SOCK_DGRAM)

    def unplug(self):
        self.sender.close()

    def send(self, data):
        return self.sender.sendto(data, self.place)
