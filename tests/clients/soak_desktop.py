# SPDX-License-Identifier: GPL-2.0
"""What a desktop does with a camera: udev names it, PipeWire serves it, and Chromium shows it."""

import json
import os
import queue
import shutil
import subprocess
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import nodes
import pytest
from ffmpeg_terms import FFMPEG, size_option
from gstreamer import launch
from nodes import NODE_CLASS, TIMEOUT_S, Node, name_of, run
from pictures import BARS, Picture

HERE = Path(__file__).parent
BY_ID = Path("/dev/v4l/by-id")
LABEL = "Studio"
FRAMES = 3

CHROMIUM = (
    *("chromium", "--headless", "--no-sandbox", "--no-first-run", "--disable-gpu"),
    *("--disable-quic", "--disable-background-networking", "--disable-component-update"),
    *("--disable-sync", "--use-fake-ui-for-media-stream"),
    # Its processes would give up on each other after 15 seconds.
    f"--ipc-connection-timeout={TIMEOUT_S}",
)
# Under emulation it takes minutes to start.
CHROMIUM_TIMEOUT_S = 5 * TIMEOUT_S
# FFmpeg and Chromium each round on the way through Y'CbCr, where a step of Cb is two of blue.
RGB_TOLERANCE = 5


@contextmanager
def running(*command):
    words = [str(word) for word in command]
    with subprocess.Popen(words, stdin=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.terminate()


def wait_for(find):
    deadline = time.monotonic() + TIMEOUT_S
    while not (found := find()):
        assert time.monotonic() < deadline
        time.sleep(0.5)
    return found


@pytest.fixture(scope="module")
def load(load_rvivid):
    """Starts udev with our rules, and gives a `nodes.load` that waits for it."""

    def load(settings):
        devices = load_rvivid(settings)
        run("udevadm", "settle", f"--timeout={TIMEOUT_S}")
        return devices

    os.makedirs("/run/udev/rules.d", exist_ok=True)
    shutil.copy(HERE.parents[1] / "tools/60-rvivid.rules", "/run/udev/rules.d")
    run("sh", "-c", "/usr/lib/systemd/systemd-udevd --daemon >/dev/null 2>&1")
    yield load
    run("udevadm", "control", "--exit", f"--timeout={TIMEOUT_S}")


@pytest.fixture
def device(load):
    return load([{"node_types": "vid-cap+vid-out", "label": LABEL}])[0]


def links():
    return {link.name: str(link.resolve()) for link in BY_ID.glob("*")}


def test_every_node_has_its_name_whatever_its_number(load):
    settings = [{"vid_cap_nr": 42, "cameras": 2}, {"vid_cap_nr": 7, "cameras": 1}]
    load([each | {"node_types": "all"} for each in settings])

    assert links() == {name_of(file): f"/dev/{file}" for file in os.listdir(NODE_CLASS)}
    assert links()["rvivid-000-vid-cap"] == "/dev/video42"
    assert links()["rvivid-001-vid-cap"] == "/dev/video7"


def test_vivid_compat_devices_have_names_and_the_real_vivid_has_none(load):
    run("modprobe", "vivid", "node_types=0x100")
    try:
        settings = {"compat": "vivid", "node_types": "vid-cap+convert"}
        load([settings | {"convert_nr": 20}, settings | {"convert_nr": 10}])
        found = links()
    finally:
        run("rmmod", "vivid")

    assert found == {
        "vivid-000-vid-cap": Node.named("vivid-000-vid-cap").path,
        "vivid-001-vid-cap": Node.named("vivid-001-vid-cap").path,
        "rvivid-000-convert": "/dev/video20",
        "rvivid-001-convert": "/dev/video10",
    }


def test_the_names_go_with_the_module(device):
    assert links()
    nodes.unload()
    run("udevadm", "settle", f"--timeout={TIMEOUT_S}")

    assert links() == {}


def pipewire_cameras():
    dump = subprocess.run(["pw-dump"], capture_output=True, check=False, timeout=TIMEOUT_S).stdout
    # What changes during the dump follows it as further lists.
    objects, _ = json.JSONDecoder().raw_decode(dump.decode() or "[]")
    properties = [(each.get("info") or {}).get("props") or {} for each in objects]
    return [each for each in properties if each.get("media.class") == "Video/Source"]


def test_pipewire_lists_the_camera_and_streams_from_it(device, folder, monkeypatch):
    picture = Picture("YUYV")
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(folder))

    with running("pipewire"):
        wait_for((folder / "pipewire-0").exists)
        with running("wireplumber", "--profile=video-only"):
            (camera,) = wait_for(pipewire_cameras)
            pipeline = (
                f"pipewiresrc target-object={camera['node.name']} num-buffers={FRAMES}"
                f" ! video/x-raw,format=YUY2,width={picture.width},height={picture.height}"
                f",framerate=5/1 ! filesink location={folder}/pipewire"
            )
            launch(folder, [pipeline], ("coreelements", "pipewire"))

    assert camera["api.v4l2.path"] == device.node("vid-cap").path
    assert camera["node.description"] == f"{LABEL} (V4L2)"
    picture.assert_bars((folder / "pipewire").read_bytes(), FRAMES)


class Page(BaseHTTPRequestHandler):
    def answer(self, body):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(body)

    def do_GET(self):
        self.answer((HERE / "camera.html").read_bytes())

    def do_POST(self):
        self.server.posts.put((self.path, self.rfile.read(int(self.headers["Content-Length"]))))
        self.answer(b"")


@pytest.fixture
def receive(device, folder):
    """Opens camera.html in Chromium, and gives a function that waits for its next post."""

    def receive(path):
        post = server.posts.get(timeout=CHROMIUM_TIMEOUT_S)
        assert post[0] == path, post
        return post[1]

    with ThreadingHTTPServer(("127.0.0.1", 0), Page) as server:
        server.posts = queue.Queue()
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/"
        with running(*CHROMIUM, f"--user-data-dir={folder}/chromium", address):
            yield receive
        server.shutdown()


def bars_from(first):
    """Returns the RGB levels of the bars, turned so that this one is at the left."""
    return [round(255 * level) for color in BARS[first:] + BARS[:first] for level in color]


def first_bar_of(row):
    """Checks that a row of RGBA pixels has all the bars in turn, and tells which is at the left."""
    middles = range(len(row) // len(BARS) // 2, len(row), len(row) // len(BARS))
    seen = [level for offset in middles for level in row[offset : offset + 3]]
    for first in range(len(BARS)):
        if all(abs(a - b) <= RGB_TOLERANCE for a, b in zip(seen, bars_from(first), strict=True)):
            return first
    pytest.fail(f"these are not the bars: {seen}")


def test_chromium_shows_the_pattern_and_then_a_looped_clip(device, receive, folder):
    assert receive("/label").decode() == LABEL
    assert first_bar_of(receive("/row")) == 0

    # FFmpeg makes each pixel of a frame into a bar.
    clip = {2, 3, 5}
    (folder / "clip").write_bytes(bytes(level for first in clip for level in bars_from(first)))
    source = ("-f", "rawvideo", "-framerate", 2, "-pixel_format", "rgb24")
    source += (*size_option(Picture("RGB3", width=len(BARS), height=1)), "-i", folder / "clip")
    sink = ("-vf", "scale=320:180:flags=neighbor", "-pix_fmt", "yuyv422")
    sink += ("-f", "v4l2", device.node("vid-out"))

    seen = {0}
    deadline = time.monotonic() + CHROMIUM_TIMEOUT_S
    with running(*FFMPEG, "-re", "-stream_loop", -1, *source, *sink):
        while not seen >= clip:
            assert time.monotonic() < deadline, seen
            seen.add(first_bar_of(receive("/row")))
    assert seen == {0} | clip
