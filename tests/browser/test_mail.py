import threading

from playwright.sync_api import expect

from elicitation.services import panel
from tests.mail_server import DROP, mail_server


def test_mailing_the_panel_and_retrying_a_failure(visit, owner, study, settings):
    for name in "ABCDE":
        panel.change_panelist(study.panel.get(name=name), {"email": f"{name.lower()}@example.org"})
    with mail_server(settings) as smtp:
        page = visit(f"/studies/{study.pk}/panel/", owner)
        ticked = threading.Event()
        smtp.fail("greeting", "", lambda: "220 ready" if ticked.wait(60) else DROP)
        smtp.fail("recipient", "b@example.org", "552 5.2.2 Mailbox full")
        smtp.fail("recipient", "c@example.org", "451 4.7.1 Greylisted, try again later")
        smtp.fail("text", "d@example.org", DROP)
        page.get_by_role("button", name="E-mail everyone").click()
        expect(page.get_by_text("Invitation waiting")).to_have_count(5)
        page.get_by_label("E-mail D").check()
        ticked.set()
        expect(page.get_by_text("Invitation sent")).to_have_count(2)
        expect(page.get_by_text("Mailbox full")).to_be_visible()

        page.get_by_role("button", name="Send their link").click()  # the tick has outlived the updates
        expect(page.get_by_text("Invitation sent")).to_have_count(3)
        page.get_by_role("button", name="Retry the 1 that failed").click()
        expect(page.get_by_text("Invitation sent")).to_have_count(4)
        assert [address[0] for address in smtp.recipients] == ["a", "d", "e", "d", "b"]
