"""The street map, from a tile server of the test's own."""

import io
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PIL import Image

from railcharge.files.examples import load_example
from tests.browser import steps
from tests.browser.steps import see, settle
from tests.waiting import until

MAGENTA = (255, 0, 255)


class Tiles(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        body = io.BytesIO()
        if self.path == "/style.json":
            tiles = [f"http://127.0.0.1:{self.server.server_port}/{{z}}/{{x}}/{{y}}.png"]
            sources = {"own": {"type": "raster", "tiles": tiles, "tileSize": 256}}
            layers = [{"id": "own", "type": "raster", "source": "own"}]
            body.write(json.dumps({"version": 8, "sources": sources, "layers": layers}).encode())
        else:
            Image.new("RGB", (256, 256), MAGENTA).save(body, "png")
        self.send_response(200)
        self.send_header("Access-Control-Allow-Origin", "*")
        self.end_headers()
        self.wfile.write(body.getvalue())

    def log_message(self, *_):
        pass


@pytest.fixture
def tile_server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        server.asked = []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.slow
def test_the_route_is_drawn_over_tiles_only_once_they_are_asked_for(server, page, tile_server):
    server.save(load_example("Sydney to Perth"))
    style = f"http://127.0.0.1:{tile_server.server_port}/style.json"
    page.goto(server.start(RAILCHARGE_MAP_STYLE=style))
    see(page, "Build 6 stations")
    settle(page)
    assert tile_server.asked == []
    page.get_by_text("Street map").click()

    def shows_route_over_tiles():
        shot = steps.chart(page, "map").locator(".maplibregl-canvas").screenshot()
        picture = Image.open(io.BytesIO(shot)).convert("RGB")
        counts = {colour: count for count, colour in picture.getcolors(10**7)}
        greens = sum(count for (red, green, _), count in counts.items() if green > red + 100)
        # Built stations are green.
        return counts.get(MAGENTA, 0) > picture.width * picture.height / 2 and greens > 100

    until(shows_route_over_tiles)
    tiles = [re.fullmatch(r"/(\d+)/(\d+)/(\d+)\.png", path) for path in tile_server.asked]
    spans = {(int(t[2]) / 2 ** int(t[1]), (int(t[2]) + 1) / 2 ** int(t[1])) for t in tiles if t}
    for longitude in (115.9, 151.2):  # Perth and Sydney
        assert any(west <= (longitude + 180) / 360 <= east for west, east in spans)
