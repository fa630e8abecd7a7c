"""Tells a file's format from its first bytes and its name, so that nothing is read as it is not."""

from __future__ import annotations

import importlib
import os
import re
from typing import IO, Any

from jacket.files.text import decode

HEAD_SIZE = 4096

READ = "npy", "npz", "mat", "wav", "flac", "png", "jpeg", "text", "raw"

# How a format starts, as a pattern, and the extensions that it goes by.
_FORMATS: dict[str, tuple[bytes | None, str]] = {
    "npy": (rb"\x93NUMPY", "npy"),
    "npz": (rb"PK(\x03\x04|\x05\x06)", "npz"),
    "mat": (rb"MATLAB 5\.0 MAT", "mat"),
    "wav": (rb"(RIFF|RIFX|RF64)....WAVE", "wav wave rf64"),
    "flac": (rb"fLaC", "flac"),
    "png": (rb"\x89PNG\r\n", "png"),
    "jpeg": (rb"\xff\xd8\xff[\xdb\xe0-\xef\xfe]", "jpg jpeg jpe jfif"),
    "text": (None, "csv tsv txt tab text"),
    "MATLAB 7.3": (rb"MATLAB 7\.3 MAT", ""),
    "HDF5": (rb"\x89HDF\r\n", "h5 hdf5 hdf"),
    "NetCDF": (rb"CDF[\x01\x02\x05]", "nc"),
    "FITS": (rb"SIMPLE  =", "fits"),
    "EDF": (rb"0 {7}[ -~]{160}\d\d\.\d\d\.|\xffBIOSEMI", "edf bdf"),
    "TDMS": (rb"TDSm", "tdms"),
    "DICOM": (rb".{128}DICM", "dcm"),
    "Parquet": (rb"PAR1", "parquet"),
    "Arrow": (rb"ARROW1", "arrow feather"),
    "SQLite": (rb"SQLite format", "sqlite"),
    "pickle": (rb"\x80[\x04\x05]\x95....\0\0\0\0", "pkl pickle joblib"),
    "PyTorch": (None, "pt pth"),
    "safetensors": (rb'....\0\0\0\0\{"', "safetensors"),
    "spreadsheet": (rb"\xd0\xcf\x11\xe0", "xls xlsx ods"),
    "JSON": (None, "json jsonl"),
    "XML": (rb"<\?xml|<!DOCTYPE", "xml html svg"),
    "PDF": (rb"%PDF-", "pdf"),
    "MP3": (rb"ID3[\x02-\x04]\0", "mp3"),
    "Ogg": (rb"OggS", "ogg oga opus"),
    "AIFF": (rb"FORM....AIF", "aif aiff aifc"),
    "AU": (rb"\.snd", "au snd"),
    "CAF": (rb"caff", "caf"),
    "Wave64": (rb"riff\x2e\x91\xcf\x11", "w64"),
    "NIST SPHERE": (rb"NIST_1A", "sph"),
    "MPEG-4": (rb"....ftyp", "m4a mp4 aac mov heic avif"),
    "Matroska": (rb"\x1a\x45\xdf\xa3", "mkv webm"),
    "WebP": (rb"RIFF....WEBP", "webp"),
    "RIFF": (rb"RIFF", "avi"),
    "GIF": (rb"GIF8[79]a", "gif"),
    "TIFF": (rb"II\*\0|MM\0\*", "tif tiff"),
    "BMP": (rb"BM....\0\0\0\0....[\x0c\x28\x6c\x7c]\0\0\0", "bmp"),
    "Netpbm": (rb"P[1-6]\s+(#[^\n]*\n)*\d+\s+\d+\s", "pbm pgm ppm pnm"),
    "gzip": (rb"\x1f\x8b\x08[\0-\x1f]", "gz tgz"),
    "bzip2": (rb"BZh\d1AY", "bz2"),
    "xz": (rb"\xfd7zXZ", "xz"),
    "Zstandard": (rb"\x28\xb5\x2f\xfd", "zst"),
    "7-Zip": (rb"7z\xbc\xaf", "7z"),
    "tar": (rb".{257}ustar", "tar"),
    "ZIP": (None, "zip"),
}

# The starts of the formats that are read, which a slow pipe may deliver a piece at a time.
_OPENINGS = (b"\x93NUMPY", b"PK\x03\x04", b"RIFF", b"fLaC", b"\x89PNG\r\n", b"\xff\xd8\xff\xe0")

_CONTROL = re.compile(r"[\0-\x08\x0b\x0e-\x19\x1b-\x1f\x7f]")
_NUMBERS = re.compile(r"^[\s,;|+\-.eE]*\d[\d\s,;|+\-.eE]*$", re.MULTILINE | re.ASCII)


def first_bytes(file: IO[bytes], count: int) -> bytes:
    """The start of a regular file, which is read past its buffer and left where it was."""
    descriptor = file.fileno()
    position = os.lseek(descriptor, 0, os.SEEK_CUR)
    os.lseek(descriptor, 0, os.SEEK_SET)
    start = os.read(descriptor, count)
    os.lseek(descriptor, position, os.SEEK_SET)
    return start


def by_name(path: str) -> str | None:
    extension = os.path.splitext(path)[1][1:].lower()
    return next((name for name, (_, known) in _FORMATS.items() if extension in known.split()), None)


def by_start(head: bytes) -> str | None:
    starts = ((name, start) for name, (start, _) in _FORMATS.items() if start)
    return next((name for name, start in starts if re.match(start, head, re.DOTALL)), None)


def not_read(name: str) -> ValueError:
    remedy = "save it with -v7" if name == "MATLAB 7.3" else f"convert it to {_CHOICES}"
    return ValueError(f"its format is {name}, which jacket does not read; {remedy}")


def _as_text(head: bytes) -> str | None:
    """The head, unless it has what text does not."""
    try:
        text = decode(head[: len(head) // 4 * 4] if len(head) >= HEAD_SIZE else head, partial=True)
    except ValueError:
        return None
    mostly_ascii = 10 * sum(map(str.isascii, text)) >= 7 * len(text)
    return text if not _CONTROL.search(text) and (mostly_ascii or _has_row(text)) else None


def _has_row(text: str) -> bool:
    return any(len(row.strip()) > 2 for row in _NUMBERS.findall(text))


def needs_more(head: bytes) -> bool:
    """Whether so few bytes may yet turn out to start a known format."""
    if len(head) >= HEAD_SIZE:
        return False
    unfinished = any(len(head) < len(start) and start.startswith(head) for start in _OPENINGS)
    text = _as_text(head)
    plausible = text is not None and (text.isascii() or "\n" in text)
    return unfinished or plausible or (head.startswith(b"RIFF") and len(head) < 12)


def recognised(path: str, head: bytes, *, may_be_text: bool = True) -> str:
    """One of `READ`. A format that is known and not read is a ValueError.

    Raw bytes can look just like text, so without `may_be_text` only a name can say that it is.
    """
    named, shown = by_name(path), by_start(head)
    if shown == "npz" and named not in (*READ, None):  # Many formats are ZIP files.
        shown = named
    if shown == "MP3" and named == "flac":  # Both may start with the same tags.
        shown = named
    # MATLAB's oldest files have no mark.
    if shown is None and named in READ and named not in ("mat", "text"):
        raise ValueError(f"it is named as {named}, but does not start as that format does")
    if shown is None and named == "mat" and _is_text(head):  # Octave saves text under any name.
        named = "text"
    found = shown or named or ("text" if may_be_text and _is_text(head) else "raw")
    if found not in READ:
        raise not_read(found)
    return found


_CHOICES = ".npy, .npz, .mat, .wav, .flac, .png, .jpg or .csv"


def _is_text(head: bytes) -> bool:
    text = _as_text(head)
    if text is None or not re.search(r"\d", text, re.ASCII):
        return text is not None and text.isascii() and "\n" in text and b"\0" not in head
    if b"\0" in head and not head.startswith((b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff")):
        return "\n" in text and bool(_NUMBERS.search(text))  # Small int16 samples look alike.
    return "\n" in text or bool(_NUMBERS.search(text)) or (text.isascii() and "," in text)


def optional_module(name: str, purpose: str) -> Any:
    try:
        return importlib.import_module(name)
    except (ImportError, OSError):  # soundfile may lack its library
        raise ValueError(
            f"{purpose} needs {name.partition('.')[0]}; install jacket with its `files` extra"
        ) from None
