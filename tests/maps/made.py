"""Made maps and terrain. Positions are km east and north of 22° S, 118° E."""

from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np
import rasterio
from pyproj import Proj

from railcharge.files.read import Source

PLANE = "+proj=tmerc +lat_0=-22 +lon_0=118 +ellps=WGS84"
_PLANE = Proj(PLANE)


def lon_lat(east_km, north_km):
    return _PLANE(np.multiply(east_km, 1000), np.multiply(north_km, 1000), inverse=True)


def lat_lon_text(east_km, north_km):
    return "{1:.6f},{0:.6f}".format(*lon_lat(east_km, north_km))


def rail(*points, **tags):
    return points, {"railway": "rail"} | tags


def point(name, east_km, north_km, **tags):
    return (east_km, north_km), {"railway": "station", "name": name} | tags


def osm(ways, nodes=(), *, ways_first=False, sign=1):
    """Ways share a node wherever they share a position."""

    def tagged(tags):
        return "".join(f"<tag k={quoteattr(k)} v={quoteattr(str(v))}/>" for k, v in tags.items())

    spots = {at: {} for points, _ in ways for at in points} | dict(nodes)
    ids = {at: sign * number for number, at in enumerate(spots, 1)}
    node = '<node id="{}" lon="{:.7f}" lat="{:.7f}">{}</node>'.format
    parts = [
        "".join(node(ids[at], *lon_lat(*at), tagged(tags)) for at, tags in spots.items()),
        "".join(
            f'<way id="{number}">'
            + "".join(f'<nd ref="{ids[at]}"/>' for at in points)
            + f"{tagged(tags)}</way>"
            for number, (points, tags) in enumerate(ways, 1)
        ),
    ]
    body = "".join(parts[::-1] if ways_first else parts)
    return Source("map.osm", f'<?xml version="1.0"?>\n<osm version="0.6">{body}</osm>'.encode())


def geotiff(height, north_km, *, pixel_m=30, unit=None):
    """A strip along the meridian. ``height`` takes km north, and gives NaN for a void."""
    rows = round((north_km + 1) * 1000 / pixel_m)
    centres_km = north_km + 0.5 - (np.arange(rows) + 0.5) * pixel_m / 1000
    heights = np.tile(np.nan_to_num(height(centres_km), nan=-32768)[:, None], 8)
    corner = rasterio.Affine(pixel_m, 0, -4 * pixel_m, 0, -pixel_m, north_km * 1000 + 500)
    shape = {"height": rows, "width": 8, "count": 1, "dtype": "float32", "nodata": -32768}
    with rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", crs=PLANE, transform=corner, **shape) as raster:
            raster.write(heights.astype("float32"), 1)
            raster.units = [unit or "m"]
        return Source("ground.tif", memory.read())


if __name__ == "__main__":
    # For .ci/check-wheel: a climb too long for a train that does not stop.
    places = point("Port", 0, 0), point("Ridge", 0, 400), point("Mine", 0, 800)
    track = osm([rail(*((0, km) for km in range(0, 801, 5)))], places)
    for source in track, geotiff(lambda km: 100 + km / 2, 800, pixel_m=300):
        Path(source.name).write_bytes(source.data)
