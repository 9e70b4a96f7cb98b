"""Text in any script comes back letter for letter, however rare the letters are."""

import random

import pytest

from vrpsa_cli import InputError
from vrpsa_cli.formats.files import read_text, stream_text

LATIN = [(0xA1, 0xBF), (0xC0, 0xFF)]
SCRIPTS = [*LATIN, (0x410, 0x44F), (0x627, 0x64A), (0x4E00, 0x9FA0), (0x1F600, 0x1F640)]


def texts(scripts):
    rng = random.Random(1)
    for first, last in scripts * 10:
        letters = (chr(rng.randint(first, last)) for _ in range(rng.randint(1, 12)))
        yield f"name: {''.join(letters)} \xe9\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_is_never_taken_for_another_encoding(write, caplog, encoding):
    for text in texts(SCRIPTS):
        path = write("file", text.encode(encoding))
        assert read_text(path, 1000) == text == "".join(stream_text(path, 1000))
    assert not caplog.text


def test_windows_1252_is_read_with_a_warning(write, caplog):
    for text in texts(LATIN):
        assert read_text(write("file", text.encode("cp1252")), 1000) == text
    assert caplog.text.count("is not UTF-8") == 20


def test_bytes_that_fit_no_encoding_get_the_remedy(write):
    with pytest.raises(InputError, match="save it as UTF-8"):
        read_text(write("file", "name: \u6771\u4eac\u3001".encode("shift-jis")), 1000)
