# SPDX-License-Identifier: GPL-2.0
"""Moving clips for the codecs, and what must come back of them."""

import hashlib
import random
from dataclasses import dataclass
from functools import cached_property

from pictures import Picture

# More than a client has buffers, and more than a group of pictures.
FRAMES = 40
FRAME_MS = 40
MOVING_BYTES = 24


def uneven_ms(number):
    """Returns a frame's time, which no client could guess from the frame rate."""
    return FRAME_MS * number + number * number % 17


def digest(data):
    return hashlib.md5(data).hexdigest()


@dataclass(frozen=True)
class Clip:
    """A frame of zeros, which codes to the largest size, then noise in which a patch moves."""

    fourcc: str
    width: int
    height: int
    b_frames: int = 0

    def __str__(self):
        return f"{self.fourcc}-{self.width}x{self.height}-b{self.b_frames}"

    @property
    def picture(self):
        return Picture(self.fourcc, width=self.width, height=self.height)

    @cached_property
    def planar_frames(self):
        noise = random.Random(str(self))
        frames = [bytes(self.picture.size), noise.randbytes(self.picture.size)]
        for number in range(len(frames), FRAMES):
            frame = bytearray(frames[1])
            place = number * (len(frame) - MOVING_BYTES) // FRAMES
            frame[place : place + MOVING_BYTES] = noise.randbytes(MOVING_BYTES)
            frames.append(bytes(frame))
        return frames

    def frames(self, fourcc):
        return [{"YU12": bytes, "NV12": self.interleave}[fourcc](f) for f in self.planar_frames]

    def interleave(self, planar):
        cb = self.width * self.height
        cr = cb + cb // 4
        frame = bytearray(planar)
        frame[cb::2], frame[cb + 1 :: 2] = planar[cb:cr], planar[cr:]
        return bytes(frame)

    def digests(self, fourcc):
        return [digest(frame) for frame in self.frames(fourcc)]

    def write(self, folder):
        path = folder / f"{self}.yuv"
        path.write_bytes(b"".join(self.frames(self.fourcc)))
        return path

    def coded_order(self, gop_size):
        """Returns the frames' numbers, in the order that Documentation/h264.rst gives."""
        order = []
        for key in range(0, FRAMES, gop_size):
            order.append(key)
            end = min(key + gop_size, FRAMES)
            for first in range(key + 1, end, self.b_frames + 1):
                last = min(first + self.b_frames, end - 1)
                order += [last, *range(first, last)]
        return order
