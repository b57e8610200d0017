"""Zip files, unpacked in memory and within the size limits. Nothing is ever written to disk."""

import io
import zipfile
import zlib
from collections.abc import Callable

from cpsched.base.errors import InputError
from cpsched.parsers import limits
from cpsched.parsers.text import StrPath, read_bytes, shown

_MEMBER_SIGNATURE = b"PK\x01\x02"


def is_zip(data: bytes) -> bool:
    """Whether these first bytes are those of a zip file or an xlsx workbook."""
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def read_zip(path: StrPath, wanted: Callable[[str], bool] = bool) -> dict[str, bytes]:
    """Each file in a zip, by its path there, without the hidden files that macOS adds."""
    return unpack(read_bytes(path), path, wanted)


def unpack(
    data: bytes, file: object = None, wanted: Callable[[str], bool] = bool
) -> dict[str, bytes]:
    """Each file in zipped bytes, by its path there. Only the `wanted` paths count to the limit."""
    limits.check_count(data.count(_MEMBER_SIGNATURE), limits.MAX_ZIP_MEMBERS, "zipped files", file)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [m for m in archive.infolist() if _is_content(m) and wanted(_name(m))]
            if sum(member.file_size for member in members) > limits.MAX_FILE_BYTES:
                size = limits.MAX_FILE_BYTES // limits.MEGABYTE
                raise InputError(f"unpacks to more than the limit of {size} MB", file)
            return {_name(member): _content(archive, member, file) for member in members}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError) as error:
        raise InputError(f"damaged zip file: {str(error)[:200] or 'cut short'}", file) from None


def _name(member: zipfile.ZipInfo) -> str:
    return member.filename.replace("\\", "/")


def _is_content(member: zipfile.ZipInfo) -> bool:
    parts = _name(member).split("/")
    return bool(parts[-1]) and "__MACOSX" not in parts and not parts[-1].startswith("._")


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo, file: object) -> bytes:
    place = shown(member.filename)
    if member.flag_bits & 1:
        raise InputError("protected by a password; unpack it first", file, place)
    # Only these two methods stop unpacking at the size that we ask for.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("packed by a method other than deflate; unpack it first", file, place)
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)
