"""AIS sentences, encoded by the standard and not by the library that reads them."""

from functools import reduce
from operator import xor


def sentences(fields, kind="VDM", most=60):
    """From (value, bits) pairs, laid out as in ITU-R M.1371, and without pyais."""
    bits = "".join(f"{value % 2**width:0{width}b}" for value, width in fields)
    fill = -len(bits) % 6
    sixes = (int((bits + "0" * fill)[i : i + 6], 2) for i in range(0, len(bits), 6))
    payload = "".join(chr(six + (48 if six < 40 else 56)) for six in sixes)
    parts = [payload[i : i + most] for i in range(0, len(payload), most)]
    bodies = [
        f"AI{kind},{len(parts)},{n},{'3' * (len(parts) > 1)},A,{part},{fill * (n == len(parts))}"
        for n, part in enumerate(parts, start=1)
    ]
    return [f"!{body}*{reduce(xor, body.encode()):02X}".encode() for body in bodies]


def position(lat, lon, knots=10.0, course=90.0, heading=511, mmsi=7, kind="VDM"):
    motion = (round(10 * knots), 10), (0, 1), (round(6e5 * lon), 28), (round(6e5 * lat), 27)
    rest = (round(10 * course), 12), (heading, 9), (0, 31)
    return sentences([(1, 6), (0, 2), (mmsi, 30), (0, 12), *motion, *rest], kind)[0]


def description(name, bow, stern, port, starboard):
    letters = [(ord(letter) % 64, 6) for letter in name.ljust(20, "@")]
    size = (bow, 9), (stern, 9), (port, 6), (starboard, 6)
    return sentences([(5, 6), (0, 2), (7, 30), (0, 74), *letters, (0, 8), *size, (0, 154)])
