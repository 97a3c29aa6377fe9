from assessment.engine import assess
from assessment.models import Run
from tests.support import eventually, riskpanel, tank_farm_without_options

# The shell imports the models itself.
START = "from assessment.services import start_run; start_run(Study.objects.get(), 'me')"


def test_a_real_worker_takes_the_run_from_redis(study, server_environment, start_worker):
    assert riskpanel("shell", "-c", START, **server_environment).returncode == 0
    assert Run.objects.get().state == "queued"
    start_worker()
    eventually(lambda: not Run.objects.get().active)
    assert Run.objects.get().results == assess(tank_farm_without_options()).to_json()


def test_with_redis_down_the_run_stays_queued(study, server_environment, tmp_path):
    started = riskpanel("shell", "-c", START, **server_environment | {"REDIS_URL": f"redis+socket://{tmp_path}/none"})
    assert (started.returncode, Run.objects.get().state) == (0, "queued")
    assert "stays queued" in started.stderr
