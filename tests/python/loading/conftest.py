import pytest
from reading import followed, read
from samples import save


@pytest.fixture
def saved(tmp_path):
    return lambda content, **options: read(save(tmp_path / "data", content), **options)


@pytest.fixture
def second_try(tmp_path):
    """Reads a file in at most two commands."""
    return lambda content, **options: followed(save(tmp_path / "data", content), **options)
