import pytest

from tests.faults.fuzz_parsers import PARSERS, fuzz, workbooks


@pytest.mark.parametrize("parser", PARSERS)
def test_only_the_parsers_own_error_comes_out(parser, tmp_path):
    fuzz(parser, tmp_path, 1000)


def test_only_the_workbook_readers_own_error_comes_out(tmp_path):
    fuzz(workbooks, tmp_path, 40)
