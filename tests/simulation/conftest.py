import textwrap

import pytest


@pytest.fixture
def write(tmp_path):
    """Save a user's YAML file, and give its path as text."""

    def write(text, name="file.yaml", encoding="utf-8"):
        (tmp_path / name).write_bytes(textwrap.dedent(text).lstrip("\n").encode(encoding))
        return str(tmp_path / name)

    return write
