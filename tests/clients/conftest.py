import pytest
from flexprice import Flexprice

pytest.register_assert_rewrite("support")

from support import ADMIN_KEY, NOW, URL, set_clock


@pytest.fixture(scope="module")
def client():
    """The one place that makes a client: without `server_url` it would call Flexprice's own host."""
    with Flexprice(server_url=f"{URL}/flexprice/v1", api_key_auth=ADMIN_KEY) as flexprice:
        yield flexprice.subscriptions


@pytest.fixture(autouse=True)
def frozen_clock():
    set_clock(NOW)
