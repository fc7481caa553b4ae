"""Where the tests find their files."""

from pathlib import Path

REPOSITORY = Path(__file__).parents[2]
DATA = REPOSITORY / "tests/data"
FORMAT_1 = DATA / "format1"
