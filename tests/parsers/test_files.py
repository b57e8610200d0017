import os
import stat

import pytest

from cpsched import InputError
from cpsched.parsers.files import check_writable, write_atomic


def test_a_failed_write_keeps_the_old_file_and_leaves_no_draft(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "plan.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match=r"plan\.json: cannot be written: No space left"):
        write_atomic(path, b"new")
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


def test_a_link_is_followed_and_permissions_are_kept(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o600)
    link.symlink_to(real)
    write_atomic(link, b"new")
    assert link.is_symlink()
    assert (real.read_text(), stat.S_IMODE(real.stat().st_mode)) == ("new", 0o600)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        check_writable(pipe)
        write_atomic(pipe, b"plan")
        assert reader.read() == b"plan"
    assert pipe.is_fifo()


def test_an_input_is_recognised_under_another_name(tmp_path):
    (tmp_path / "problem").write_text("precious")
    (tmp_path / "alias").symlink_to("problem")
    with pytest.raises(InputError, match="this is an input"):
        check_writable(tmp_path / "alias", [None, tmp_path / "problem"])


def test_a_table_of_an_input_folder_is_an_input(tmp_path):
    (tmp_path / "arrivals.csv").write_text("precious")
    with pytest.raises(InputError, match="part of the input"):
        check_writable(tmp_path / "arrivals.csv", [tmp_path])
    check_writable(tmp_path / "plan.csv", [tmp_path])
