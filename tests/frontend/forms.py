"""Reads a form from a page and sends it back, as a browser would."""

import html
import itertools
import re
from html.parser import HTMLParser

from django.test import Client

from elicitation.models import Study
from elicitation.storage import setup_of, snapshot_of
from elicitation.tables.rows.questions import Percentiles

_WRITERS = itertools.count()


class _Fields(HTMLParser):
    """Those of the form with this id, or else of the first form that posts to its own page."""

    def __init__(self, form_id):
        super().__init__()
        self.form_id = form_id
        self.fields = {}
        self.found = False
        self.inside = False
        # The name of the list or the text area that is being read.
        self.select = None
        self.textarea = None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form" and not self.found:
            self.found = self._is_wanted(given)
            self.inside = self.found
        elif self.inside:
            self._read_field(tag, given)

    def _is_wanted(self, form):
        if self.form_id:
            return form.get("id") == self.form_id
        return form.get("method") == "post" and "action" not in form

    def _read_field(self, tag, given):
        if tag == "input":
            self._read_input(given)
        elif tag == "select":
            self.select = given["name"]
        elif tag == "option" and self.select:
            is_first = self.select not in self.fields
            if is_first or "selected" in given:
                self.fields[self.select] = given["value"]
        elif tag == "textarea":
            self.textarea = given["name"]
            self.fields[self.textarea] = ""

    def _read_input(self, given):
        if given.get("type") in ("checkbox", "radio"):
            if "checked" in given:
                self.fields[given["name"]] = given.get("value", "on")
        elif given.get("type") != "file":
            self.fields[given["name"]] = given.get("value") or ""

    def handle_data(self, text):
        if self.textarea:
            self.fields[self.textarea] += text.removeprefix("\n")

    def handle_endtag(self, tag):
        self.textarea = None
        if tag == "select":
            self.select = None
        elif tag == "form":
            self.inside = False


def fields_in(page, form_id=None):
    parser = _Fields(form_id)
    parser.feed(page)
    assert parser.found
    return parser.fields


def words(page):
    """A page's text, without its tags."""
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page)).split())


class OpenForm:
    """A facilitator's form. When it is refused, it goes on from the page that came back."""

    def __init__(self, client, url):
        self.client = client
        self.url = url
        self.page = client.get(url).text

    @property
    def fields(self):
        return fields_in(self.page)

    @property
    def text(self):
        return words(self.page)

    def save(self, **changes):
        """Whether it was saved. None unticks a box."""
        posted = {name: value for name, value in (self.fields | changes).items() if value is not None}
        response = self.client.post(self.url, posted)
        assert response.status_code in (200, 302)
        self.page = response.text
        return response.status_code == 302


class Device:
    """An expert's page with one form, which saves as its script does."""

    def __init__(self, study, name, code, task="questions", table="questions"):
        study.refresh_from_db()
        item = setup_of(study).ids[table, code]
        self.url = f"/e/{study.panel.get(name=name).token}/{task}/{item}/"
        self.form_id = f"{task}-{item}"
        self.reload()

    def reload(self):
        self.page = Client().get(self.url, follow=True).text
        self.fields = fields_in(self.page, self.form_id)
        self.round = re.search(r'data-round="(\d+)"', self.page)[1]
        self.writer = f"page-{next(_WRITERS)}"
        self.serial = 0
        return self

    @property
    def text(self):
        return words(self.page)

    def type(self, **changes):
        """The request that would be sent."""
        self.fields |= {name: str(value) for name, value in changes.items() if name != "keep"}
        self.serial += 1
        return {**changes, **self.fields, "writer": self.writer, "serial": self.serial, "round": self.round}

    def send(self, request, reply_arrives=True):
        response = Client().post(self.url, request, headers={"Accept": "application/json"})
        reply = response.json() if response.status_code == 200 else None
        if reply and reply_arrives and not reply.get("outdated") and "version" in reply:
            self.fields["version"] = reply["version"]
        return reply

    def save(self, **changes):
        return self.send(self.type(**changes))

    def choose(self, button):
        """Presses `use` or `discard` on the first thing that was kept aside."""
        conflict = re.search(rf'name="{button}"\s+value="(\d+)"', self.page)[1]
        Client().post(self.url, {button: conflict, "version": self.fields["version"]})
        return self.reload()


def counting(study, name, code):
    """The panelist's answer that counts, read afresh."""
    return snapshot_of(Study.objects.get(pk=study.pk)).answer(Percentiles, name, code)


def numbers(study, name, code):
    """The values of that answer, or None."""
    row = counting(study, name, code)
    return tuple(row.stated.values()) if row else None
