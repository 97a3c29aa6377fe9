import threading
from datetime import timedelta

import pytest
from django.core import signing
from django.core.cache import cache
from django.utils import timezone

from accounts.models import User
from accounts.services import create_user
from elicitation.models import Invitation
from elicitation.services.members import invite, invite_first_facilitator
from tests.mail_server import DROP, mail_server
from tests.support import PASSWORD, eventually

NEW = {"email": "New@Example.org", "name": "N", "password": PASSWORD, "again": PASSWORD}


def test_the_first_link_works_once_and_only_on_post(client, db):
    stale, link = (f"/join/{invite_first_facilitator().token}/" for _ in range(2))
    assert [client.get(path).status_code for path in (stale, link, link)] == [404, 200, 200]
    assert "too short" in client.post(link, NEW | {"password": "short", "again": "short"}).text
    assert "New study" in client.post(link, NEW, follow=True).text
    assert (client.post(link, NEW).status_code, invite_first_facilitator()) == (404, None)


def test_an_invited_reader_gets_that_address_and_role(client, study):
    client.post(f"/join/{invite(study, 'guest@example.org', 'reader').token}/", NEW)
    user = User.objects.get(email="guest@example.org")
    assert (user.memberships.get().role, user.can_create_studies) == ("reader", False)
    assert client.get("/studies/new/").status_code == 404


def test_an_invitation_cannot_take_over_an_account(client, study):
    user = create_user("known@example.org", "K", "their own password")
    link = f"/join/{invite(study, user.email, 'reader').token}/"
    assert client.post(link, NEW | {"username": "owner@example.org"}).status_code == 200
    assert not user.memberships.exists()
    client.post(link, {"password": "their own password"})
    assert user.memberships.exists()


def test_an_invitation_expires(client, study):
    link = f"/join/{invite(study, 'late@example.org', 'reader').token}/"
    Invitation.objects.update(created=timezone.now() - timedelta(days=15))
    assert client.get(link).status_code == 404


def test_guessing_locks_one_account_and_spares_the_room(client, owner, reader):
    for attempt in range(8):
        client.post("/sign-in/", {"username": owner.email.upper() if attempt % 2 else owner.email, "password": "wrong"})
    assert client.post("/sign-in/", {"username": owner.email, "password": PASSWORD}).status_code == 429
    assert client.post("/sign-in/", {"username": "Reader@example.org", "password": PASSWORD}).status_code == 302


def test_a_token_is_shown_once_and_can_be_deleted(pages, owner, client):
    token = pages.post("/account/", {"label": "Script"}).context["new_token"]
    headers = {"Authorization": f"Bearer {token}"}
    assert token not in pages.get("/account/").text
    assert client.get("/api/v1/studies/", headers=headers).status_code == 200
    pages.post(f"/account/tokens/{owner.api_tokens.get().pk}/delete/")
    assert client.get("/api/v1/studies/", headers=headers).status_code == 401


@pytest.mark.parametrize(("demo", "status"), [(True, 302), (False, 404)])
def test_demo_links_work_only_in_the_demo(client, owner, settings, demo, status):
    settings.DEMO = demo
    assert client.get(f"/demo/{signing.dumps([owner.pk, '/'], salt='riskpanel.demo')}/").status_code == status


def test_a_failed_reset_mail_is_logged_and_the_visitor_learns_nothing(client, owner, settings, caplog):
    cache.clear()
    with mail_server(settings) as smtp:
        smtp.fail("recipient", owner.email, "550 no such user")
        replies = [client.post("/forgotten/", {"email": email}).text for email in (owner.email, "no@example.org")]
        eventually(lambda: "550 no such user" in caplog.text, seconds=20)
        assert replies[0] == replies[1]
        client.post("/forgotten/", {"email": owner.email})  # a failure does not use up their turn
        eventually(lambda: smtp.recipients == [owner.email])


def test_the_reply_does_not_wait_for_the_reset_mail(client, owner, settings):
    cache.clear()
    replied = threading.Event()
    with mail_server(settings) as smtp:
        smtp.fail("greeting", "", lambda: "220 ready" if replied.wait(10) else DROP)
        assert "If an account has that address" in client.post("/forgotten/", {"email": owner.email}).text
        replied.set()
        eventually(lambda: smtp.recipients == [owner.email], seconds=20)
