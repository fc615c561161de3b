import os
import tracemalloc
from pathlib import Path

import pytest

from satconsole.common.errors import InputError
from satconsole.common.files import read_text


def test_a_small_file_takes_little_memory(tmp_path):
    (tmp_path / "small.txt").write_text("ISS\n")
    tracemalloc.start()
    try:
        read_text(tmp_path / "small.txt")
        _, peak_bytes = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak_bytes < 1_000_000


def test_a_file_of_exactly_the_limit_is_read_whole(tmp_path):
    text = "ü" * 100_000
    (tmp_path / "large.txt").write_text(text, encoding="utf-8")
    assert read_text(tmp_path / "large.txt", limit_bytes=200_000) == text


def test_a_pipe_is_held_to_the_limit():
    reader, writer = os.pipe()
    os.write(writer, b"x" * 101)
    os.close(writer)
    with open(reader), pytest.raises(InputError, match="above the limit"):
        read_text(Path(f"/dev/fd/{reader}"), limit_bytes=100)
