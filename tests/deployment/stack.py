"""A whole installation as plain processes on loopback: its own PostgreSQL, Redis, web server and workers."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

ROOT = Path(__file__).parent.parent.parent
ACCOUNT = """
from accounts.services import *
user = create_user("owner@example.org", "The owner")
User.objects.update(can_create_studies=True)
print(create_api_token(user, "test"))
"""


def postgres_folder():
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
    return found[-1] and Path(found[-1]).parent


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Stack:
    """With `server=False` it is a laptop: SQLite and no broker."""

    def __init__(self, server, **environment):
        self.folder = Path(tempfile.mkdtemp(prefix="riskpanel-stack-"))
        self.folder.chmod(0o755)
        self.processes = {}
        self.ports = {name: free_port() for name in ("web", "postgres", "redis")}
        self.url = f"http://127.0.0.1:{self.ports['web']}"
        inherited = {name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "REDIS_URL")}
        self.environment = inherited | {
            "DJANGO_SETTINGS_MODULE": "config.settings",
            "RISKPANEL_DATA": str(self.folder / "data"),
        }
        self.environment |= environment
        if server:
            self.environment["DATABASE_URL"] = f"postgresql://riskpanel@127.0.0.1:{self.ports['postgres']}/postgres"
            self.environment["REDIS_URL"] = f"redis://127.0.0.1:{self.ports['redis']}"
            self._create_cluster()
            self.start_postgres()
            self.start_redis()

    def _create_cluster(self):
        # PostgreSQL refuses to run as root.
        self.as_postgres = {"user": "postgres"} if os.geteuid() == 0 else {}
        cluster = self.folder / "postgres"
        cluster.mkdir(0o700)
        if self.as_postgres:
            shutil.chown(cluster, "postgres")
        options = ["-D", cluster, "-U", "riskpanel", "-A", "trust", "-E", "UTF8", "--no-sync"]
        initdb = [postgres_folder() / "initdb", *options]
        subprocess.run(initdb, check=True, capture_output=True, cwd=cluster, **self.as_postgres)

    def start_postgres(self):
        cluster = self.folder / "postgres"
        port = str(self.ports["postgres"])
        command = [postgres_folder() / "postgres", "-D", cluster, "-p", port, "-h", "127.0.0.1", "-k", ""]
        self._start("postgres", command, cwd=cluster, stderr=subprocess.DEVNULL, **self.as_postgres)
        while subprocess.run([postgres_folder() / "pg_isready", "-q", "-h", "127.0.0.1", "-p", port]).returncode:
            assert self.processes["postgres"].poll() is None
            time.sleep(0.1)

    def start_redis(self):
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.ports["redis"]), "--save", ""]
        self._start("redis", command, cwd=self.folder, stdout=subprocess.PIPE, text=True)
        assert any("Ready to accept" in line for line in self.processes["redis"].stdout)

    def start_web(self, arguments=None, **options):
        arguments = arguments or ["serve", "--port", str(self.ports["web"])]
        command = [sys.executable, ROOT / "manage.py", *arguments]
        self._start("web", command, stdout=subprocess.PIPE, encoding="utf-8", **options)
        assert "is running" in "".join(takewhile(lambda line: "Ctrl+C" not in line, self.processes["web"].stdout))

    def start_worker(self, arguments=("worker", "--concurrency", "1")):
        self._start("worker", [sys.executable, ROOT / "manage.py", *arguments], stdout=subprocess.DEVNULL)

    def stop(self, name, how=signal.SIGKILL):
        process = self.processes.pop(name)
        with suppress(ProcessLookupError):
            if name == "postgres":
                # PostgreSQL's children leave its group, so it must end them itself. SIGQUIT is its way of crashing.
                process.send_signal(signal.SIGQUIT)
            else:
                os.killpg(process.pid, how)
        process.communicate(timeout=60)

    def close(self):
        for name in list(reversed(self.processes)):
            self.stop(name)
        shutil.rmtree(self.folder, ignore_errors=True)

    def command(self, *arguments):
        command = [sys.executable, ROOT / "manage.py", *map(str, arguments)]
        return subprocess.run(command, env=self.environment, capture_output=True, encoding="utf-8", timeout=120)

    def sign_up(self):
        self.token = self.command("shell", "-c", ACCOUNT).stdout.split()[-1]

    def request(self, url, data=None, method=None, **headers):
        request = Request(url if "://" in url else self.url + url, data, headers, method=method)
        return build_opener(ProxyHandler({})).open(request, timeout=60).read()

    def api(self, path, body=None, method=None):
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        data = None if body is None else json.dumps(body).encode()
        try:
            reply = self.request(f"/api/v1/{path}", data, method, **headers)
        except HTTPError as error:
            error.add_note(error.read().decode()[:500])
            raise
        return json.loads(reply or "null")

    def new_study(self, panelists, questions):
        """Invented. Returns its API path, and each panelist's form for each question."""
        study = f"studies/{self.api('studies/', {'title': 'Invented for a test'})['id']}/"
        rows = self.api(study + "setup/questions/", [{"code": f"Q{at}", "scale": "log"} for at in range(questions)])
        seats = self.api(study + "panelists/", [{"name": f"P{at}"} for at in range(panelists)])
        forms = {}
        for seat in seats:
            path = re.search("/e/.*", seat["link"])[0]
            forms[seat["name"]] = [f"{path}questions/{row['id']}/" for row in rows]
        return study, forms

    def answer(self, form, high):
        return json.loads(self.request(form, f"p5=1&p50=2&p95={high}".encode(), Accept="application/json"))

    def _start(self, name, command, **options):
        self.processes[name] = subprocess.Popen(command, env=self.environment, process_group=0, **options)
