"""Reads the logo, and the pictures in a committee's text."""

import io
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from bradan.reports.document import Picture
from bradan.reports.wording import printable
from bradan.system.errors import InputError

_KINDS = ("PNG", "JPEG")
_MOST_PIXELS_ACROSS = 2400
"""Over 300 to the inch across a page, and a fraction of the bytes of a phone's photo."""


def picture(project: Path, path: Path, description: str, where: str) -> Picture:
    """A picture in the project's folder. ``where`` is the place that names it, for errors."""
    fault = f'{where}: the picture "{path.name}"'
    # A report is made to be published, so it must not pick up files from elsewhere.
    if not path.resolve().is_relative_to(project.resolve()):
        raise InputError([f"{fault} is outside the project's folder. Copy it in."])
    if not path.is_file():
        raise InputError([f"{fault} is not in {path.parent}. Put it there, or correct the name."])
    try:
        with Image.open(path, formats=_KINDS) as original:
            kind = "png" if original.format == "PNG" else "jpeg"
            image = _in_screen_colours(ImageOps.exif_transpose(original))
    except (OSError, ValueError, Image.DecompressionBombError):
        raise InputError([f"{fault} cannot be read as PNG or JPEG. Save it as one."]) from None
    image.thumbnail((_MOST_PIXELS_ACROSS, _MOST_PIXELS_ACROSS))
    # Saved afresh and bare: Word's reader refuses some valid headers, and a photo's say where
    # and by whom it was taken.
    image.info.clear()
    content = io.BytesIO()
    image.save(content, kind, quality=92)
    return Picture(content.getvalue(), kind, image.size, printable(description))


def _in_screen_colours(image: Image.Image) -> Image.Image:
    """The image in 8-bit sRGB, the one colour space that every format shows alike."""
    profile = image.info.get("icc_profile")
    if image.mode.startswith("I"):  # 16-bit grey, which Pillow would clip to white
        tones, clear = np.asarray(image), image.info.get("transparency")
        image = Image.fromarray(np.round(tones / 257).astype(np.uint8))
        if clear is not None:
            image.putalpha(Image.fromarray(tones != clear))
    opacity = image.convert("RGBA").getchannel("A") if image.has_transparency_data else None
    shown = (profile and _by_profile(image, profile)) or image.convert("RGBA").convert("RGB")
    if opacity:
        shown.putalpha(opacity)
    return shown


def _by_profile(image: Image.Image, profile: bytes) -> Image.Image | None:
    """The image converted from its own colour profile, unless that is faulty."""
    from PIL import ImageCms

    mode = {"1": "L", "L": "L", "LA": "L", "CMYK": "CMYK"}.get(image.mode, "RGB")
    screen = ImageCms.createProfile("sRGB")
    try:
        own = ImageCms.ImageCmsProfile(io.BytesIO(profile))
        return ImageCms.profileToProfile(image.convert(mode), own, screen, outputMode="RGB")
    except (ImageCms.PyCMSError, OSError):
        return None
