"""The utility file of the sample town's fictitious utility, with its logo."""

from pathlib import Path

import numpy as np
from PIL import Image

_UTILITY = '''\
# A fictitious utility for the synthetic town. Its terms are examples, and nobody's legal advice.
format_version = 1
name = "Provköpings Vatten och Avlopp AB"
town = "Provköping"
logo = "logo.png"
contact = ["Exempelgatan 1, 000 00 Provköping", "va@example.org", "www.example.org"]
valid_months = 12

[terms]
all = """
Uppgifterna är beräknade med en modell av ledningsnätet vid normal drift. Tryck och flöde kan bli lägre vid
läckor, underhåll och ombyggnad."""
report = """
Utredningen bör ses över när ledningsnätet eller bebyggelsen ändras."""
statement = """
Utlåtandet är ingen garanti för ett visst tryck eller flöde. Kontrollera värdena med ett kapacitetsprov innan
en anläggning dimensioneras."""
connection = [
    "Anslutningen ska ha återströmningsskydd och får tas i drift först när avtal har tecknats.",
    "Kapacitetsprov ska anmälas till huvudmannen minst tio arbetsdagar i förväg.",
]
'''
_LOGO_PIXELS, _SAMPLES_PER_PIXEL = 240, 4
_BLUE, _LIGHT_BLUE, _WHITE = (11, 79, 138, 255), (110, 184, 230, 255), (255, 255, 255, 255)


def write_utility(folder: Path) -> None:
    """Write the utility file and the logo that it names."""
    (folder / "utility.toml").write_text(_UTILITY, encoding="utf-8")
    _logo().save(folder / "logo.png", optimize=True)


def _logo() -> Image.Image:
    """Draw a white drop over waves on a blue disc."""
    steps = np.linspace(-1, 1, _LOGO_PIXELS * _SAMPLES_PER_PIXEL)
    x, y = np.meshgrid(steps, -steps)
    disc = x**2 + y**2 < 0.97
    below_surface = 0.045 * np.cos(3 * np.pi * x) - 0.44 - y
    waves = (below_surface > 0) & (below_surface % 0.22 < 0.11)
    drop = (x**2 + (y - 0.08) ** 2 < 0.34**2) | ((y > 0.25) & (np.abs(x) * 3**0.5 < 0.76 - y))
    pixels = np.zeros((*x.shape, 4), dtype=np.uint8)
    for shape, colour in ((disc, _BLUE), (disc & waves, _LIGHT_BLUE), (drop, _WHITE)):
        pixels[shape] = colour
    return Image.fromarray(pixels).reduce(_SAMPLES_PER_PIXEL)
