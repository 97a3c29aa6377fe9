"""Mail to panelists, through a real SMTP connection to a server that misbehaves."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone

from elicitation import models
from elicitation.services import panel
from elicitation.services.studies import change_settings, create_study
from elicitation.tables.rows.panelists import PanelistRow
from tests.mail_server import DROP, mail_server

NAMES = ["Ada Lindqvist", "Bo Okafor", "Cy Marchetti"]
ADA, BO, CY = EVERYONE = ["ada@example.org", "bo@example.org", "cy@example.org"]


@pytest.fixture
def smtp(settings):
    with mail_server(settings) as server:
        yield server


@pytest.fixture
def study(owner):
    study = create_study(owner, {"title": "Invented for a test"})
    rows = [PanelistRow.parse({"name": name, "email": email}) for name, email in zip(NAMES, EVERYONE, strict=True)]
    panel.add_panelists(study, rows)
    return study


@pytest.fixture
def post(api, study, smtp):
    return lambda **body: api.post(f"/api/v1/studies/{study.pk}/mail/", body).json()


@pytest.fixture
def states(api, study):
    return lambda: [delivery["state"] for delivery in api.get(f"/api/v1/studies/{study.pk}/mail/").json()]


@pytest.fixture
def later(monkeypatch):
    """Lets some minutes pass, then sweeps and does the jobs in this thread."""
    real_now, passed = timezone.now, []

    def after(minutes):
        from elicitation.mail import tasks

        passed.append(minutes)
        monkeypatch.setattr(timezone, "now", lambda: real_now() + timedelta(minutes=sum(passed)))
        monkeypatch.setattr(tasks, "dispatch", tasks.deliver)
        tasks.sweep()

    return after


def pk_of(study, address):
    return study.panel.get(details__email=address).pk


def test_a_batch_shares_one_connection_and_each_gets_their_own_link(post, smtp, study):
    reply = post()
    assert (reply["sent"], reply["failures"], smtp.connections) == (3, [], 1)
    for panelist, message in zip(study.panel, smtp.messages, strict=True):
        assert f"http://testserver/e/{panelist.token}/" in message.get_content()
    assert study.events.values_list("who", "what").last() == ("The owner", "Sent 3 invitations by e-mail")


@pytest.mark.parametrize(
    ("step", "fault"), [("recipient", DROP), ("data", DROP), ("recipient", "421 too many"), ("text", "421 too many")]
)
def test_a_dropped_connection_is_made_again(post, smtp, step, fault):
    smtp.fail(step, BO, fault)
    reply = post()
    assert (reply["sent"], reply["failures"], smtp.recipients) == (3, [], EVERYONE)


def test_a_message_that_may_have_arrived_is_not_sent_again(post, smtp, states, later, pages, study):
    smtp.fail("text", BO, DROP)
    reply = post()
    assert (reply["sent"], smtp.recipients) == (2, EVERYONE)
    assert "bo@example.org may not have arrived" in reply["failures"][0]
    post()
    pages.post(f"/studies/{study.pk}/panel/mail/", {"retry": ""})
    later(60)
    assert (states(), smtp.recipients) == (["sent", "unconfirmed", "sent"], EVERYONE)


def test_a_server_that_hangs_is_not_waited_for(post, smtp, settings, states):
    settings.EMAIL_TIMEOUT = 1
    released = threading.Event()
    smtp.fail("greeting", "", lambda: released.wait(60) and DROP)
    reply = post()
    released.set()
    assert (reply["sent"], len(reply["failures"]), states()) == (0, 3, ["waiting"] * 3)
    assert "timed out" in reply["failures"][0]


def test_trying_again_mails_only_those_who_were_not_reached(post, smtp, study):
    smtp.fail("recipient", BO, "550 no such user")
    assert "550 no such user" in post()["failures"][0]
    reply = post()
    assert smtp.recipients == [ADA, CY, BO]
    assert (reply["sent"], reply["failures"]) == (1, [])
    assert reply["already_sent"] == [pk_of(study, ADA), pk_of(study, CY)]


def test_trying_again_takes_over_what_was_waiting(post, smtp, later):
    smtp.fail("recipient", BO, "451 greylisted")
    assert "not sent yet" in post()["failures"][0]
    assert post()["sent"] == 1
    later(60)
    assert smtp.recipients == [ADA, CY, BO]


def test_what_is_not_a_retry_is_sent(post, smtp, study, later):
    post()
    assert post(panelists=[pk_of(study, BO)])["sent"] == 1
    assert post(again=True)["sent"] == post(reminder=True)["sent"] == 3
    panel.renew_link(study.panel.get(name=NAMES[0]))
    panel.change_panelist(study.panel.get(name=NAMES[2]), {"email": "new@example.org"})
    assert (post()["sent"], smtp.recipients[-2:]) == (2, [ADA, "new@example.org"])
    later(61)
    assert post()["sent"] == 3


def test_attempts_back_off_and_end(post, smtp, states, later):
    smtp.fail("greeting", "", *["421 not now"] * 10)
    post()
    for attempts, pause in enumerate([1, 5, 15, 30], 1):
        later(pause - 0.4)
        assert (smtp.connections, states()) == (attempts, ["waiting"] * 3)
        later(0.6)
    later(600)
    assert (smtp.connections, states()) == (5, ["failed"] * 3)


def test_an_address_that_breaks_the_connection_does_not_hold_up_the_rest(post, smtp, states):
    smtp.fail("recipient", ADA, *[DROP] * 10)
    post()
    assert states() == ["waiting", "sent", "sent"]


def test_a_job_delivered_twice_sends_once(post, smtp):
    from elicitation.mail.tasks import deliver

    assert post(wait=False)["sent"] == 0
    for _ in range(2):
        deliver(models.Mailing.objects.get().pk)
    assert smtp.recipients == EVERYONE


def test_a_job_that_always_dies_is_given_up(post, smtp, states, later):
    post(wait=False)
    models.Mailing.objects.update(state="running", attempts=5)
    models.Delivery.objects.filter(address=ADA).update(state="sending")
    later(5)
    assert (states(), smtp.recipients) == (["unconfirmed", "failed", "failed"], [])


def test_links_are_made_at_the_time_of_sending(post, smtp, study, later):
    post(wait=False)
    ada, bo, cy = study.panel
    panel.remove_panelist(ada)
    panel.revoke_link(bo)
    panel.renew_link(cy)
    later(1)
    assert smtp.recipients == [CY]
    assert cy.token in smtp.messages[0].get_content()


def test_nothing_is_sent_about_a_round_that_has_ended(post, smtp, study, later):
    post(wait=False, reminder=True)
    models.Study.objects.update(round=2)
    later(1)
    assert (smtp.recipients, models.Delivery.objects.filter(state="skipped").count()) == ([], 3)


def test_no_link_is_stored_or_logged_even_if_the_server_quotes_it(post, smtp, study, caplog):
    tokens = [panelist.token for panelist in study.panel]
    smtp.fail("text", BO, f"554 spam\0 at http://testserver/e/{tokens[1]}/")
    assert "554 spam at" in post()["failures"][0]
    stored = caplog.text
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT * FROM {table}")
            stored += str(cursor.fetchall())
    assert "554 spam at" in stored
    assert [token for token in tokens if token in stored] == []


def test_mails_name_no_other_panelist(post, smtp, study, pages):
    change_settings(study, {"anonymous": True, "purpose": "Bo Okafor doubts the valve."})
    post(panelists=[pk_of(study, ADA)])
    pages.post(f"/studies/{study.pk}/people/", {"email": "guest@example.org", "role": "reader"})
    assert smtp.recipients == [ADA, "guest@example.org"]
    assert "doubts the valve" in smtp.messages[0].get_content()
    assert not any("Okafor" in message["Subject"] + message.get_content() for message in smtp.messages)


def test_a_double_click_invites_a_member_once(smtp, study, pages):
    for _ in range(2):
        pages.post(f"/studies/{study.pk}/people/", {"email": "Guest@example.org", "role": "reader"})
    [message] = smtp.messages
    assert study.invitations.get().token in message.get_content()


def test_a_members_invitation_that_fails_says_why(smtp, study, pages):
    smtp.fail("recipient", "guest@example.org", "550 no such user")
    page = pages.post(f"/studies/{study.pk}/people/", {"email": "guest@example.org", "role": "reader"}, follow=True)
    assert "550 no such user" in page.text


def test_a_double_click_on_the_panel_page_mails_once(smtp, study, pages, later):
    def form():
        seen = re.search(r'name="seen" value="(.*?)"', pages.get(f"/studies/{study.pk}/panel/").text)
        return {"ticked": "", "panelist": [pk_of(study, BO)], "seen": seen[1]}

    url, first = f"/studies/{study.pk}/panel/mail/", form()
    pages.post(url, first)
    pages.post(url, first)  # before the job has run
    later(1)
    pages.post(url, first)  # and after it
    later(1)
    assert smtp.recipients == [BO]
    pages.post(url, form())
    later(1)
    assert smtp.recipients == [BO, BO]


def test_the_page_shows_outcomes_and_retries_only_the_failures(post, smtp, study, pages, later):
    smtp.fail("recipient", BO, "552 <b>mailbox</b> full")
    post()
    page = pages.get(f"/studies/{study.pk}/panel/").text
    assert (page.count("Invitation sent"), page.count("Invitation failed")) == (2, 1)
    assert "552 &lt;b&gt;mailbox&lt;/b&gt; full" in page
    for _ in range(2):
        pages.post(f"/studies/{study.pk}/panel/mail/", {"retry": ""})
        later(1)
    assert smtp.recipients == [ADA, CY, BO]


def test_ticks_that_name_nobody_on_this_panel_send_nothing(smtp, study, pages, owner, later):
    other = create_study(owner, {"title": "Another"})
    [stranger] = panel.add_panelists(other, [PanelistRow.parse({"name": "Z", "email": "z@example.org"})])
    ticks = {"ticked": "", "panelist": [stranger.pk, "x"], "seen": "never"}
    assert "Nobody is ticked" in pages.post(f"/studies/{study.pk}/panel/mail/", ticks, follow=True).text
    later(1)
    assert smtp.recipients == []


def test_simultaneous_requests_mail_each_panelist_once(transactional_db, smtp, study, owner, calling):
    def request(client):
        try:
            return client.post(f"/api/v1/studies/{study.pk}/mail/", {}).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        assert set(pool.map(request, [calling(owner) for _ in range(6)])) == {200}
    assert sorted(smtp.recipients) == EVERYONE


def test_a_message_to_an_earlier_address_or_with_an_earlier_link_does_not_show_as_sent(study, post, pages):
    post()
    first, second, _ = study.panel
    panel.change_panelist(first, {"email": "corrected@example.org"})
    panel.renew_link(second)
    page = pages.get(f"/studies/{study.pk}/panel/").text
    assert (page.count("Invitation sent"), page.count("Send again")) == (1, 2)
