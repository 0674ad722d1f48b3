"""Scalp maps as images. A montage's interpolation is worked out once, so thousands take about a second."""

import base64
import io
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.patches import Circle
from PIL import Image
from scipy.interpolate import RBFInterpolator

from eegcomplexity.core.arrays import Floats
from eegcomplexity.core.channel_names import site_positions

_CARD_PIXELS, _FIGURE_PIXELS = 32, 192
_N_COLOURS = 31
FEWEST_SITES = 4
_PALETTE = mpl.colormaps["RdBu_r"](np.linspace(0, 1, _N_COLOURS), bytes=True)[:, :3].tobytes()
# The outermost electrodes of a figure lie this far out, so that their names stay within the head.
OUTER_RING = 0.88


def draw_scalp(ax: Any, values: "pd.Series[float]", is_marked: "pd.Series[bool]", **colours: Any) -> Any:
    """Draw a head with the values of its sites, and a white dot on the marked ones. Return the image."""
    pixels = _interpolate(values.to_dict(), _FIGURE_PIXELS, OUTER_RING)
    # "none" leaves the scaling to the PDF's reader, which keeps the outline sharp at any size.
    image = ax.imshow(pixels, extent=(-1, 1, -1, 1), interpolation="none", **colours)
    image.set_clip_path(ax.add_artist(Circle((0, 0), 1, fill=False, color="k", lw=0.8)))
    ax.plot([-0.1, 0, 0.1], [0.995, 1.09, 0.995], color="k", lw=0.8, gid="nose")
    places = OUTER_RING * locate_sites(values.index)
    ax.plot(*places.T, "ko", ms=1.8, mew=0, gid="sites")
    ax.plot(*places[is_marked].T, "ko", ms=4, mew=0.7, mfc="white", gid="differing")
    ax.set(xlim=(-1.06, 1.06), ylim=(-1.02, 1.1))
    ax.set_axis_off()
    return image


def scalp_map_png(weights: Mapping[str, float]) -> str:
    """Draw weights from -1 to 1 as a PNG in base 64, with the nose up. Return "" if too few channels are placed."""
    sites = select_sites(weights)
    if len(sites) < FEWEST_SITES:
        return ""
    values = _interpolate({name: weights[name] for name in sites}, _CARD_PIXELS)
    colours = np.round((np.clip(values, -1, 1) + 1) / 2 * (_N_COLOURS - 1)).astype(np.uint8)
    image = Image.fromarray(colours)
    image.putpalette(_PALETTE)
    png = io.BytesIO()
    image.save(png, "PNG")
    return base64.b64encode(png.getvalue()).decode()


def select_sites(channels: Iterable[str]) -> list[str]:
    """Keep the channels that have a standard position on the scalp."""
    return [name for name in channels if name in _flat_positions()]


def locate_sites(sites: Iterable[str]) -> Floats:
    """Compute each site's place on the map, to the right and to the front. The head is a circle of radius 1."""
    positions = np.array([_flat_positions()[name] for name in sites])
    radius = max(np.pi / 2, float(np.hypot(*positions.T).max()))
    return positions / radius


def _interpolate(values: Mapping[Any, float], n_pixels: int, scale: float = 1) -> Floats:
    """Spread the sites' values over a square round the head, with the nose up. `scale` moves the sites inward."""
    pixels: Floats = _interpolation(tuple(values), n_pixels, scale) @ np.array(list(values.values()))
    return np.reshape(pixels, (n_pixels, n_pixels))


@cache
def _flat_positions() -> dict[str, Floats]:
    """Project the sites so that their distance from the centre is their angle from the vertex, in radians."""
    flat = {}
    for name, (right, front, up) in site_positions().items():
        azimuth = np.arctan2(front, right)
        flat[name] = np.arctan2(np.hypot(right, front), up) * np.array([np.cos(azimuth), np.sin(azimuth)])
    return flat


@lru_cache(maxsize=256)
def _interpolation(sites: tuple[str, ...], n_pixels: int, scale: float) -> Floats:
    """Compute the matrix that takes values at the sites to the pixels of a square round the head."""
    positions = scale * locate_sites(sites)
    steps = np.linspace(-1, 1, n_pixels)
    right, front = np.meshgrid(steps, steps[::-1])
    # A linear kernel copes with sites in a row, and a little smoothing with two names for one site.
    interpolate = RBFInterpolator(positions, np.eye(len(sites)), kernel="linear", degree=0, smoothing=1e-6)
    return np.asarray(interpolate(np.column_stack([right.ravel(), front.ravel()])))
