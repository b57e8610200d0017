import io
import struct
import zipfile

import pytest

from cpsched.base.errors import InputError
from cpsched.parsers import limits
from cpsched.parsers.archives import read_zip, unpack


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def test_a_zip_is_read_in_memory_whatever_its_paths_say(tmp_path):
    path = tmp_path / "in" / "a.zip"
    path.parent.mkdir()
    path.write_bytes(zipped({"../up.csv": "1", "d\\b.csv": "2", "d/": "", "__MACOSX/._b.csv": "3"}))
    assert read_zip(path) == {"../up.csv": b"1", "d/b.csv": b"2"}
    assert sorted(tmp_path.rglob("*")) == [path.parent, path]


def test_the_size_limit_holds_for_all_members_together(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        unpack(zipped({"a": bytes(600), "b": bytes(600)}))


def test_a_member_cannot_grow_past_the_size_that_it_states():
    data = zipped({"a": bytes(1_000_000)}).replace(struct.pack("<I", 1_000_000), b"\x09\0\0\0")
    with pytest.raises(InputError, match="damaged zip file"):
        unpack(data)


def test_other_faults_name_the_cause():
    with pytest.raises(InputError, match="zipped files are more than the limit"):
        unpack(zipped({str(number): "" for number in range(limits.MAX_ZIP_MEMBERS + 1)}))
    with pytest.raises(InputError, match="other than deflate"):
        unpack(zipped({"a": "1"}, zipfile.ZIP_BZIP2))
    with pytest.raises(InputError, match="damaged zip file"):
        unpack(zipped({"a": "1"})[:-10])
