# SPDX-License-Identifier: GPL-2.0

"""What is measured, against what, and the targets.

A group runs one repeat of its trials, ours and the peer's in turn, and yields a sample for each of
its rows.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

SIZES = {"1080p": "1920x1080", "2160p": "3840x2160"}
FORMATS = {"YUYV": "YUYV", "NV12": "NV12", "RGB24": "RGB3"}
SMALL = "320x180"

# Kernel and processors.
NATIVE, EMULATED = ("uml", 1), ("stock", 2)


@dataclass
class Sample:
    name: str
    ours: float
    # What `ours` is divided by, and its name. A count that must be zero has neither.
    reference: float = 1
    against: str = ""
    target: float = 0
    unit: str = "ns"
    at_least: bool = False


@dataclass
class Group:
    name: str
    machine: tuple[str, int]
    repeats: int
    run: Callable


GROUPS = []


def group(machine, repeats=7):
    def register(run):
        GROUPS.append(Group(run.__name__, machine, repeats, run))
        return run

    return register


def beside(guest, peer, trial, **options):
    return guest.run(trial, **options), guest.run(trial, driver=peer, **options)


def net(figures, name="cost"):
    """Leaves out what system calls and sleep cost, which only User-Mode Linux makes noticeable."""
    return figures[name] - figures["overhead"]


@group(NATIVE)
def bars(guest):
    # vivid cannot run unpaced, so beside it both run at its highest rate.
    for size, fps, unpaced_frames in ("1080p", 30, 200), ("2160p", 15, 48):
        for format_name, fourcc in FORMATS.items():
            name = f"Bars, {size} {format_name}"
            picture = {"size": SIZES[size], "format": fourcc}

            ours = guest.run("bars", frames=unpaced_frames, **picture)
            yield Sample(name, net(ours), ours["floor"], "memset", 1.25)
            ours, vivid = beside(guest, "vivid", "bars", fps=fps, frames=fps // 3, **picture)
            yield Sample(name, net(ours), net(vivid), "vivid", 1)


@group(NATIVE)
def noise(guest):
    ours, vivid = beside(guest, "vivid", "noise", fps=30, frames=12)
    yield Sample("Noise, 1080p YUYV", net(ours), net(vivid), "vivid", 1 / 3)


@group(NATIVE)
def convert(guest):
    ours, vim2m = beside(
        guest, "vim2m", "convert", size="640x480", format="RGB3", to="YUYV", frames=32
    )
    yield Sample("Convert, 640x480 RGB24 to YUYV", net(ours), net(vim2m), "vim2m", 1 / 5)

    ours = guest.run("convert", to="NV12", frames=64)
    yield Sample("Convert, 1080p YUYV to NV12", net(ours), ours["floor"], "memcpy", 3)


@group(NATIVE)
def osd(guest):
    ours = guest.run("osd", fps=60, frames=24)
    added = ours["whole"] - ours["pixel"]
    yield Sample("OSD blend, 1080p YUYV", added, ours["floor"], "memcpy", 3)


@group(NATIVE)
def loop(guest):
    ours = guest.run("loop", fps=60, frames=40)
    yield Sample("Loop, 1080p YUYV", net(ours), ours["floor"], "memcpy", 1.25)


@group(NATIVE, repeats=1)
def delay(guest):
    for fps in 30, 60:
        ours = guest.run("delay", size="1280x720", fps=fps, frames=2 * fps)
        yield Sample(f"Loop at {fps} fps, frames lost", ours["lost"], unit="")
        name = f"write() to DQBUF, 720p at {fps} fps"
        yield Sample(name, ours["delay"], 1e9 / fps, "an interval", 1)


@group(NATIVE)
def codec(guest):
    ours = guest.run("codec", format="NV12", frames=48)
    vicodec = guest.run("codec", driver="vicodec", format="NV12", frames=4)
    for step in "encode", "decode":
        name = f"{step.capitalize()}, 1080p NV12 key frames"
        yield Sample(name, net(ours, step), ours["floor"], "memcpy", 3)
        yield Sample(name, net(ours, step), net(vicodec, step), "vicodec", 1)


@group(NATIVE, repeats=15)
def exchange(guest):
    stream = {"size": SMALL, "fps": 120, "frames": 72}
    ours, vivid = beside(guest, "vivid", "exchange", **stream)
    yield Sample("QBUF plus DQBUF", ours["cost"], vivid["cost"], "videobuf2", 1)

    many = guest.run("exchange", buffers=64, **stream)
    yield Sample("QBUF plus DQBUF, 64 buffers", many["cost"], ours["cost"], "4 buffers", 1.1)


@group(NATIVE, repeats=15)
def first_frame(guest):
    ours, vivid = beside(guest, "vivid", "first_frame", fps=30)
    yield Sample("REQBUFS to first frame, 1080p", ours["wait"], vivid["wait"], "vivid", 1)


@group(NATIVE, repeats=3)
def footprint(guest):
    ours, vivid = beside(guest, "vivid", "footprint")
    yield Sample("Idle device, memory", ours["bytes"], 256 << 10, "the limit", 1, "B")
    yield Sample("Idle device, memory", ours["bytes"], vivid["bytes"], "vivid", 1, "B")
    yield Sample("Idle device, threads", ours["threads"], unit="")
    # It must register, which takes a few small objects, but not one page of pixels.
    yield Sample("Unused framebuffer, memory", ours["framebuffer"], 16 << 10, "the limit", 1, "B")


@group(EMULATED)
def scaling(guest):
    ours = guest.run("scaling", frames=1000)
    name = "Two streams on two CPUs, 1080p"
    yield Sample(name, ours["two"], ours["one"], "one stream", 1.8, "fps", at_least=True)
    # What a second processor adds depends on the host too. 1.8 is 0.9 of the ideal.
    gain, floor_gain = ours["two"] / ours["one"], ours["two_floor"] / ours["one_floor"]
    yield Sample("Gain from the second stream", gain, floor_gain, "memset", 0.9, "", at_least=True)


@group(EMULATED, repeats=1)
def events(guest):
    stream = {"size": SMALL, "fps": 60, "frames": 180}
    ours = guest.run("allocations", **stream)
    yield Sample("QBUF plus DQBUF, allocations", ours["count"], unit="")
    ours = guest.run("wake_ups", **stream)
    yield Sample("Idle device, wake-ups", ours["count"], unit="")


PACING_FPS = 60
INTERVAL_NS = 1e9 / PACING_FPS


def interval_error(arrivals):
    """Returns the 99th percentile."""
    errors = sorted(abs(b - a - INTERVAL_NS) for a, b in pairwise(arrivals.values()))
    return errors[len(errors) * 99 // 100]


@group(EMULATED)
def pacing(guest):
    ours, vivid = beside(guest, "vivid", "arrivals", size=SMALL, fps=PACING_FPS, frames=202)
    name = "Interval error, 99th percentile"
    yield Sample(name, interval_error(ours), interval_error(vivid), "vivid", 1 / 2)


@group(EMULATED, repeats=1)
def drift(guest):
    arrivals = guest.run("arrivals", size=SMALL, fps=PACING_FPS, frames=60 * PACING_FPS)
    lateness = [time - int(number) * INTERVAL_NS for number, time in arrivals.items()]

    # Noise only ever delays a frame, so the most punctual one shows where the clock stands.
    window = 5 * PACING_FPS
    moved = abs(min(lateness[-window:]) - min(lateness[:window]))
    yield Sample("Drift over a minute", moved, INTERVAL_NS, "an interval", 0.02)
