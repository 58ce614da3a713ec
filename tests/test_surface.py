"""Programs written against a release keep working. Each release adds lines to surface.txt, and none is removed."""

from pathlib import Path

import pytest

from tests.support.surface import surface


@pytest.mark.slow
def test_all_that_was_released_is_still_there(tmp_path):
    released = set(Path(__file__).with_name("surface.txt").read_text().splitlines())
    assert sorted(released - surface(tmp_path)) == []
