"""From a file or its bytes to its decoder. Every fault is an InputError that states the cause alone."""

import errno
import functools
import io
import os
import re
import struct
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from curvseg_cli.errors import InputError, cause_of
from curvseg_cli.read.decoders.quiet import no_library_logs
from curvseg_cli.read.decoders.raster import TRUNCATED, Decoder, WindowDecoder
from curvseg_cli.read.signatures import KINDS, SIGNATURE_BYTES, kind_of
from curvseg_cli.stopwatch import loading

MAX_CAUSE = 200  # characters of a library's message

_thread = threading.local()  # its `stack` is the _OpenImage that this thread has kept


class _OpenImage:
    """A file with its decoder. The file is closed at the latest when this is dropped."""

    decoder: Decoder

    def __init__(self, source: Path | bytes, state: object) -> None:
        self.state = state
        stream = io.BytesIO(source) if isinstance(source, bytes) else source.open("rb")
        self.close = weakref.finalize(self, stream.close)
        self.file: BinaryIO = stream if stream.seekable() else io.BytesIO(stream.read())
        self.kind = _kind(self.file)


@contextmanager
def opened(source: Path | bytes, keep_open: bool = False, classes_first: bool = False) -> Iterator[Decoder]:
    """The decoder for a file's content. Whatever a library raises on bad data becomes an InputError.

    With `keep_open` a stack stays open until this thread opens another file, because finding a page
    afresh takes time that grows with the pages.
    """
    image: _OpenImage | None = vars(_thread).pop("stack", None)
    try:
        with no_library_logs():
            state = (state_of(source), os.getpid(), classes_first)  # a fork would share the place in the file
            if image is None or image.state != state:
                image = None
                image = _OpenImage(source, state)
                image.decoder = _decoder(image.file, image.kind, classes_first)
            yield image.decoder
        if keep_open and (image.decoder.pages > 1 or isinstance(image.decoder, WindowDecoder)):
            _thread.stack, image = image, None
    except (InputError, ImportError):
        raise
    except Exception as error:
        raise InputError(_cause(error, image.kind if image else None)) from error
    finally:
        if image:
            image.close()


def state_of(source: Path | bytes) -> object:
    """Changes whenever the file does."""
    if isinstance(source, bytes):
        return source
    status = source.stat()
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _cause(error: Exception, kind: str | None) -> str:
    if isinstance(error, MemoryError):
        return "not enough memory to decode the image"
    if isinstance(error, OSError) and error.strerror and (kind is None or error.errno != errno.EINVAL):
        return cause_of(error)
    if re.search("truncated|not enough image data", str(error), re.IGNORECASE):
        return TRUNCATED
    if isinstance(error.__cause__ or error, struct.error | IndexError | EOFError):
        return f"{TRUNCATED} or damaged"
    return f"damaged, truncated or unsupported {kind or 'file'}: {one_line(error)}"


def _kind(file: BinaryIO) -> str:
    head = file.read(SIGNATURE_BYTES)
    file.seek(0)
    if not head:
        raise InputError("the file is empty")
    if kind := kind_of(head):
        return kind
    raise InputError(f"not a {', '.join(KINDS[:-1])} or {KINDS[-1]} image")


def _decoder(file: BinaryIO, kind: str, classes_first: bool) -> Decoder:
    return _decoder_for(kind)(file, classes_first) if kind == "NumPy" else _decoder_for(kind)(file)


@functools.cache
@loading()
def _decoder_for(kind: str) -> Callable[..., Decoder]:
    """A decoder's libraries are imported only for a file that needs them, and count as start-up."""
    if kind == "TIFF":
        from curvseg_cli.read.decoders.tiff import TiffDecoder

        return TiffDecoder
    if kind == "PNM":
        from curvseg_cli.read.decoders.netpbm import NetpbmDecoder

        return NetpbmDecoder
    if kind == "NumPy":
        from curvseg_cli.read.decoders.npy import NpyDecoder

        return NpyDecoder
    if kind == "PNG":
        from curvseg_cli.read.decoders.png import PngDecoder

        return PngDecoder
    from curvseg_cli.read.decoders.pillow import PillowDecoder, jpeg_decoder

    return jpeg_decoder if kind == "JPEG" else lambda file: PillowDecoder(file, kind)


def one_line(error: Exception) -> str:
    return " ".join(str(error).split())[:MAX_CAUSE] or type(error).__name__
