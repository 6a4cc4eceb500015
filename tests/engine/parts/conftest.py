from tests.engine.projection.conftest import use_loop  # noqa: F401 - a fixture
