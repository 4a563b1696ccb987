import pytest

from tests.api import Api


@pytest.fixture
def api(planner, django_user_model):
    return Api(django_user_model.objects.get(username="planner"))


@pytest.fixture
def root(transactional_db, admin_user):
    return Api(admin_user)
