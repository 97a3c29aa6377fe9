import logging
import re

from django.core import mail
from django.core.cache import cache

from config.logs import Redacting
from tests.support import PASSWORD, eventually, riskpanel

NEW = {"new_password1": "another long password", "new_password2": "another long password"}


def test_check_deploy_is_clean_behind_https():
    done = riskpanel("check", "--deploy", "--fail-level", "WARNING", RISKPANEL_URL="https://risk.example.org")
    assert (done.returncode, done.stdout.strip()) == (0, "System check identified no issues (0 silenced).")


def test_pages_run_only_their_own_scripts_and_send_no_path_as_referrer(client, study):
    response = client.get(f"/e/{study.panel.first().token}/tasks/")
    policy = dict(part.split(" ", 1) for part in response["Content-Security-Policy"].split("; "))
    assert (policy["default-src"], "script-src" in policy, response["Referrer-Policy"]) == (
        "'self'",
        False,
        "strict-origin",
    )


def test_links_stay_out_of_the_log(client, study, caplog):
    token = study.panel.first().token
    with caplog.at_level(logging.INFO):
        for path in (f"/e/{token}/tasks/", f"/shared/{token}/", f"/reset/1/{token}/", f"/join/{token}"):
            client.get(path)
    lines = [Redacting().format(record) for record in caplog.records]
    assert any("'/e/…/tasks/' 200" in line for line in lines)
    assert token not in "".join(lines)


def test_guessing_links_is_stopped_without_locking_out_the_room(client, study):
    cache.clear()
    answering, newcomer, later = (f"/e/{panelist.token}/tasks/" for panelist in study.panel[:3])
    client.get(answering)
    for _ in range(60):
        client.get("/e/revoked/room/")
    assert client.get(newcomer).status_code == 200
    assert [client.get(f"/e/guess{at}/").status_code for at in range(60)][-1] == 429
    assert [client.get(path).status_code for path in (answering, newcomer, later)] == [200, 200, 429]
    assert client.get(later, REMOTE_ADDR="127.0.0.2").status_code == 200
    cache.clear()


def test_a_forgotten_password_is_reset_by_a_link_that_works_once(client, owner, settings):
    cache.clear()
    assert "riskpanel reset-link" in client.get("/forgotten/").text
    settings.MAIL_ENABLED = True
    replies = [
        client.post("/forgotten/", {"email": email}).text for email in (owner.email, owner.email, "no@example.org")
    ]
    assert all("If an account has that address" in reply for reply in replies)
    eventually(lambda: mail.outbox)
    [message] = mail.outbox
    link = re.search(r"http\S+", message.body)[0]
    assert [client.post(link, NEW).status_code for _ in range(2)] == [302, 404]
    owner.refresh_from_db()
    assert (owner.check_password(PASSWORD), owner.check_password(NEW["new_password1"])) == (False, True)


def test_health(client, db, settings, tmp_path):
    assert client.get("/health/").json() == {"database": "ok", "redis": "unused"}
    settings.REDIS_URL = f"unix://{tmp_path}/none"
    assert client.get("/health/").json() == {"database": "ok", "redis": "down"}
