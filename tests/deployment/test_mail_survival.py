"""The process that sends mail is killed while the mail server holds a message."""

import shutil
import threading
from contextlib import ExitStack, closing

import pytest

from tests.deployment.stack import Stack, postgres_folder
from tests.mail_server import DROP, mail_server
from tests.support import absent, eventually

ADDRESSES = [f"p{at}@example.org" for at in range(4)]


@pytest.mark.parametrize("sender", ["web", "worker"])
def test_a_mailing_goes_on_after_a_kill_and_a_backup_does_not_repeat_it(sender, tmp_path):
    if sender == "worker" and not (postgres_folder() and shutil.which("redis-server")):
        absent("The programs of PostgreSQL and Redis are not installed.")
    killed = threading.Event()
    with mail_server() as smtp, ExitStack() as cleanup:
        smtp.fail("text", ADDRESSES[1], lambda: killed.wait(120) and DROP)
        environment = {"JOB_TIMEOUT": "3", "EMAIL_URL": f"smtp://127.0.0.1:{smtp.port}"}
        stack = cleanup.enter_context(closing(Stack(server=sender == "worker", **environment)))
        start_sender = stack.start_worker if sender == "worker" else stack.start_web
        stack.start_web()
        stack.sign_up()
        if sender == "worker":
            stack.start_worker()
        study = f"studies/{stack.api('studies/', {'title': 'Invented for a test'})['id']}/"
        seats = stack.api(study + "panelists/", [{"name": address[:2], "email": address} for address in ADDRESSES])

        def states(installation):
            return [delivery["state"] for delivery in installation.api(study + "mail/")]

        stack.api(study + "mail/", {"wait": False})
        eventually(lambda: len(smtp.messages) == 2)
        stack.stop(sender)
        killed.set()
        assert stack.command("backup", tmp_path / "backup.zip").returncode == 0
        start_sender()
        eventually(lambda: states(stack) == ["sent", "unconfirmed", "sent", "sent"])
        assert seats[3]["link"] in smtp.messages[3].get_content()

        restored = cleanup.enter_context(closing(Stack(server=False, **environment)))
        assert restored.command("restore", tmp_path / "backup.zip").returncode == 0
        restored.start_web()
        restored.token = stack.token
        assert states(restored) == ["sent", "unconfirmed", "unconfirmed", "unconfirmed"]
        assert smtp.recipients == ADDRESSES
