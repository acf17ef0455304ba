"""NMEA 0183 instruments: `ports` give bytes, `framing` sentences, and `decoding` readings.

`instruments` chooses among the talkers, and `node` publishes what it chose. All of it is internal.
"""
