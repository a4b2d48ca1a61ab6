import pytest

import netlab as nl


@pytest.fixture
def put(tmp_path):
    """Save text or bytes under a name, and give the path."""

    def put(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return put


@pytest.fixture
def read(put):
    return lambda name, content, **options: nl.read(put(name, content), **options)
