"""Frames with a sync word, a length and a CRC, found again after any garbage."""

import struct
from binascii import crc_hqx

_WORD = struct.Struct("<H")
_HEAD_BYTES = 4
_CRC_START = 0xFFFF  # CRC-16/CCITT-FALSE


def frame(sync: bytes, payload: bytes) -> bytes:
    body = _WORD.pack(len(payload)) + payload
    return sync + body + _WORD.pack(crc_hqx(body, _CRC_START))


class Deframer:
    """Bytes in, the payloads of whole and correct frames out."""

    def __init__(self, sync: bytes, max_payload_bytes: int) -> None:
        self.skipped_bytes = 0
        self._sync, self._max_payload_bytes = sync, max_payload_bytes
        self._pending = b""

    def process(self, data: bytes) -> list[bytes]:
        data, payloads, used, position = self._pending + data, [], 0, 0
        while (start := data.find(self._sync, position)) >= 0:
            if start + _HEAD_BYTES > len(data):
                break
            (length,) = _WORD.unpack_from(data, start + len(self._sync))
            end = start + _HEAD_BYTES + length
            position = start + 1  # unless the frame proves good: a true one may begin inside it
            if length > self._max_payload_bytes:
                continue
            if end + _WORD.size > len(data):
                break
            body = data[start + len(self._sync) : end]
            if crc_hqx(body, _CRC_START) == _WORD.unpack_from(data, end)[0]:
                payloads.append(body[_WORD.size :])
                position = end + _WORD.size
                used += position - start
        if start < 0:
            start = max(position, len(data) - 1)  # the last byte may be half a sync word
        self.skipped_bytes += start - used
        self._pending = data[start:]
        return payloads
