import shutil

import pytest

from tests.deployment.stack import Stack, postgres_folder
from tests.support import absent


def running(server):
    if server and not (postgres_folder() and shutil.which("redis-server")):
        absent("The programs of PostgreSQL and Redis are not installed.")
    stack = Stack(server, JOB_TIMEOUT="3")
    try:
        stack.start_web()
        stack.sign_up()
        if server:
            stack.start_worker()
        yield stack
    finally:
        stack.close()


@pytest.fixture(scope="module")
def server():
    yield from running(server=True)


@pytest.fixture(scope="module")
def laptop():
    yield from running(server=False)
