import re
import signal
import socket
from urllib.parse import urlsplit
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from tests.support import eventually, riskpanel, serving


def read(url):
    return build_opener(HTTPCookieProcessor, ProxyHandler({})).open(url, timeout=60).read().decode()


def test_the_demo_prints_three_working_links_and_stays_apart_from_real_data(tmp_path):
    with serving("demo", RISKPANEL_DATA=tmp_path, DATABASE_URL=f"sqlite:///{tmp_path}/real.sqlite3") as (_, printed):
        links = dict(re.findall(r"(\w+) +(http\S+)", printed))
        assert "New study" in read(links["Facilitator"])
        assert "0</span> of 4 done" in read(links["Expert"])
        assert "Who disagrees" in read(links["Reader"])
    assert [path.name for path in tmp_path.iterdir()] == ["demo"]


def test_serve_prints_a_link_for_the_first_facilitator(tmp_path):
    with serving("serve", RISKPANEL_DATA=tmp_path) as (_, printed):
        site, link = re.findall(r"http\S+", printed)
        assert site.startswith("http://127.0.0.1:")
        assert "first facilitator" in read(link)
        assert "--accent" in read(f"{site}static/riskpanel/style.css")
    assert (tmp_path / "secret-key").stat().st_mode & 0o077 == 0


def test_a_busy_port_gets_a_clear_message():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        done = riskpanel("serve", "--port", busy.getsockname()[1])
    assert done.returncode == 1
    assert re.fullmatch(r"Port \d+ is already in use.*--port \d+.*\n", done.stderr)


def test_further_web_processes_end_with_the_first(tmp_path):
    with serving("serve", RISKPANEL_DATA=tmp_path, WEB_PROCESSES=2) as (server, printed):
        site = re.search(r"http\S+", printed)[0]
        server.send_signal(signal.SIGSTOP)
        try:
            assert "ok" in read(f"{site}health/")
        finally:
            server.kill()

    def refused():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", urlsplit(site).port)) != 0

    eventually(refused, seconds=20)
