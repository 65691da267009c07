"""A short run of the fuzzing in tests/faults, and each input that once got past a parser."""

import pytest

from parboard.tables.cells import TableError
from parboard.tables.reader import read_table
from parboard.toml_file import UnreadableToml, read_toml
from parboard_bridge.column_map import BridgeError, load_map
from parboard_bridge.source import Splitter
from tests.faults.fuzz_parsers import LINES, MAP, PARSERS, fuzz, sheet_of, workbook_parts, zipped


@pytest.mark.parametrize("parser", PARSERS)
def test_only_the_parsers_own_error_comes_out(parser, tmp_path):
    fuzz(parser, tmp_path, 25)


@pytest.mark.parametrize(
    ("content", "encoding", "cause"),
    [
        pytest.param(sheet_of("A1", "CQ1048576"), None, "memory|cells", id="distant cells"),
        pytest.param(
            zipped(workbook_parts()).replace(b"PK\1\2\x14\3\x14", b"PK\1\2\x14\3\xdd"), None, "open", id="zip"
        ),
        pytest.param(b"Name" + b"," * 20_000, None, "16,384 columns", id="wide"),
        pytest.param(b"Name\n+2AA-\n", "utf-7", "not utf-7", id="half a character"),
    ],
)
def test_a_table_that_cannot_be_held_is_refused(content, encoding, cause):
    with pytest.raises(TableError, match=cause):
        read_table(content, any, encoding=encoding)


@pytest.mark.parametrize(("text", "cause"), [("a.'b'." * 30 + "c = 1", "50 parts"), ("a = 0x" + "f" * 500, "digits")])
def test_toml_that_python_cannot_cope_with_is_refused(text, cause, tmp_path):
    (path := tmp_path / "file.toml").write_text(text)
    with pytest.raises(UnreadableToml, match=cause):
        read_toml(path)


def test_the_bridge_names_what_is_wrong_with_its_map(tmp_path):
    (path := tmp_path / "map.toml").write_bytes(MAP.replace(b"%M", b"%H"))
    with pytest.raises(BridgeError, match="twice"):
        load_map(path)
    with pytest.raises(BridgeError, match="`encoding`"):
        Splitter("utf-16").feed(LINES)
