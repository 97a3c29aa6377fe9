"""A seeded random workshop, held through the pages and the API, beside a model of what each answer should be.

Two experts have two devices each, and their requests can wait, come twice or lose their reply. Two facilitators keep
forms open, change units and wordings, remove and restore, and turn the rounds. No answer that was acknowledged may stop
counting or change its meaning unless someone chose that or is told.
"""

import itertools
import random
import re
from collections import Counter
from dataclasses import dataclass, field, replace

import pytest

from assessment.engine.unconfirmed import unconfirmed_notes
from elicitation.models import Study
from elicitation.storage import setup_of, snapshot_of
from tests.frontend.forms import Device, OpenForm, counting, numbers, words

STEPS = 300
EXPERTS = ("A", "C")
METRES = {"mm": 0.001, "cm": 0.01, "m": 1}
WORDINGS = ("How deep is the crack?", "How deep is the deepest crack?")
NEXT_STEPS = {"open": ["close"], "closed": ["reopen", "reopen", "reveal"], "revealed": ["next"]}


@dataclass(frozen=True)
class Meaning:
    unit: str = "mm"
    text: str = WORDINGS[0]


@dataclass(frozen=True)
class Answer:
    """`serial` tells answers apart, and rises with the time at which they arrived."""

    values: tuple
    meaning: Meaning
    serial: int


@dataclass
class Page:
    """What a device's page showed, and what it has typed that is still on its way."""

    expert: str
    device: Device
    meaning: Meaning
    knows: set
    on_the_way: list = field(default_factory=list)


class Workshop:
    def __init__(self, seed, study, facilitators, api):
        self.random = random.Random(seed)
        self.study = study
        self.facilitators = facilitators
        self.api = api
        self.item = setup_of(study).ids["questions", "DEPTH"]
        self.base = f"/studies/{study.pk}/"
        self.serials = itertools.count(101)
        self.meaning = Meaning()
        self.answers = {"A": Answer((10, 20, 40), self.meaning, 0), "C": None}
        self.held = {}
        self.forms = [None, None]
        self.pages = [self.opened(expert) for expert in EXPERTS for _ in range(2)]
        self.happened = Counter()

    def step(self):
        actions = {
            self.type: 6,
            self.deliver: 8,
            self.reload: 5,
            self.confirm: 1,
            self.choose: 2,
            self.open_a_form: 1,
            self.save_a_form: 2,
            self.change_by_api: 1,
            self.change_the_levels: 0.3,
            self.turn_the_round: 2,
            self.decide_late: 1.5,
            self.remove_and_restore: 0.5,
        }
        [action] = self.random.choices(list(actions), list(actions.values()))
        action()
        self.check()

    def check(self):
        """What counts is what the model says, and an answer to another question is marked wherever it is shown."""
        doubted = []
        for expert, answer in self.answers.items():
            assert self.counts(expert) == (answer and pytest.approx(answer.values))
            if answer and answer.meaning != self.meaning:
                doubted.append(expert)
            assert not answer or bool(counting(self.study, expert, "DEPTH").unconfirmed) == (expert in doubted)
        if doubted and self.random.random() < 0.2:
            assert "then confirm it" in self.opened(doubted[0]).device.text
            assert "unconfirmed" in words(self.facilitators[0].get(self.base + "answers/").text)
            assert "on DEPTH" in unconfirmed_notes(snapshot_of(Study.objects.get()))[0]

    def counts(self, expert):
        return numbers(self.study, expert, "DEPTH")

    # Experts

    def opened(self, expert):
        return Page(expert, Device(self.study, expert, "DEPTH"), self.meaning, {self.serial_of(expert)})

    def serial_of(self, expert):
        return self.answers[expert] and self.answers[expert].serial

    def reload(self):
        """The tab is closed. Its unsent work stays on the device, and leaves later."""
        at = self.random.randrange(2 * len(EXPERTS))
        if self.pages[at].on_the_way:
            self.pages.append(self.pages[at])
        self.pages[at] = self.opened(self.pages[at].expert)

    def type(self):
        page = self.random.choice(self.pages[: 2 * len(EXPERTS)])
        low = next(self.serials)
        values = (low, low + 1000, low + 2000)
        request = page.device.type(**dict(zip(("p5", "p50", "p95"), values, strict=True)))
        page.on_the_way.append((request, values))

    def deliver(self):
        waiting = [page for page in self.pages if page.on_the_way]
        if not waiting:
            return
        page = self.random.choice(waiting)
        request, values = page.on_the_way[-1]
        page.on_the_way.clear()
        lost = self.random.random() < 0.2
        late_before = self.pending_late()
        page.device.send(request, reply_arrives=not lost)
        answer = Answer(values, page.meaning, next(self.serials))

        if self.counts(page.expert) == values:
            assert page.meaning == self.meaning
            assert self.serial_of(page.expert) in page.knows
            self.answers[page.expert] = answer
            page.knows.add(answer.serial)
            self.happened["saved"] += 1
        elif not self.hold(page.expert, answer, late_before):
            # It does not count, so the expert must be shown it.
            assert re.search(rf"\b{values[1]}\b", self.opened(page.expert).device.page)
            self.happened["kept aside"] += 1
        if lost:
            page.device.send(request)

    def hold(self, expert, answer, late_before):
        new = self.pending_late().keys() - late_before.keys()
        for late in new:
            assert answer.meaning == self.meaning
            self.held[late] = (expert, answer)
            self.happened["held"] += 1
        return bool(new)

    def confirm(self):
        page = self.opened(self.random.choice(EXPERTS))
        answer = self.answers[page.expert]
        if answer and answer.meaning != self.meaning and self.shown(page) == pytest.approx(answer.values):
            page.device.save(keep="yes")
            self.answers[page.expert] = replace(answer, meaning=self.meaning)
            self.happened["confirmed"] += 1

    def choose(self):
        page = self.opened(self.random.choice(EXPERTS))
        button = self.random.choice(["use", "discard"])
        if 'name="use"' not in page.device.page:
            return
        late_before = self.pending_late()
        page.device.choose(button)
        if button == "use":
            answer = Answer(self.shown(page), self.meaning, next(self.serials))
            if not self.hold(page.expert, answer, late_before):
                self.answers[page.expert] = answer
        self.happened[button] += 1

    def shown(self, page):
        return tuple(float(page.device.fields[name] or "nan") for name in ("p5", "p50", "p95"))

    # Facilitators

    def open_a_form(self):
        at = self.random.randrange(2)
        self.forms[at] = OpenForm(self.facilitators[at], f"{self.base}setup/questions/{self.item}/")

    def save_a_form(self):
        """Each edits one field, and must leave the others as the other facilitator made them."""
        at = self.random.randrange(2)
        form = self.forms[at]
        if form is None:
            return self.open_a_form()
        self.forms[at] = None
        change = self.random.choice([self.a_change(), self.a_change(), {"realization": str(next(self.serials))}])
        if form.fields.items() >= change.items():
            return None
        new = replace(self.meaning, **{name: text for name, text in change.items() if name != "realization"})
        saved = form.save(**change)
        if "changed while your form was open" in form.text:
            self.happened["overtaken"] += 1
            saved = form.save()
        effect = "confirm"
        factor = METRES[self.meaning.unit] / METRES[new.unit]
        if not saved:
            effect = self.random.choice(re.findall(r'name="answers"\s+value="(\w+)"', form.page))
            assert form.save(answers=effect, factor=f"{factor:g}")
        return self.changed(new, effect, factor)

    def change_by_api(self):
        change = self.a_change()
        assert self.api.patch(f"/api/v1{self.base}setup/questions/{self.item}/", change).status_code == 200
        self.changed(replace(self.meaning, **change), "confirm")

    def change_the_levels(self):
        """To a roulette and back, with a keystroke in between."""
        url = f"/api/v1{self.base}setup/questions/{self.item}/"
        # The answers may lie outside these bounds, and a realization may not.
        roulette = {"method": "roulette", "lower": 1, "upper": 100, "realization": None}
        assert self.api.patch(url, roulette).status_code == 200
        if Study.objects.get().phase == "open":
            Device(self.study, "B", "DEPTH", "roulette").save(rationale=f"Thought {next(self.serials)}")
        assert self.counts("B")
        self.api.patch(url, {"method": "percentiles", "levels": "5 50 95", "lower": None, "upper": None})

    def a_change(self):
        return self.random.choice([{"unit": self.random.choice(list(METRES))}, {"text": self.random.choice(WORDINGS)}])

    def changed(self, new, effect, factor=1):
        old = self.meaning
        self.meaning = new
        question = self.api.get(f"/api/v1{self.base}setup/questions/{self.item}/").data
        assert Meaning(question["unit"], question["text"]) == new

        def carried(meaning):
            """The parts on which the facilitator's word was given."""
            same = [part for part in ("unit", "text") if getattr(meaning, part) == getattr(old, part)]
            return replace(meaning, **{part: getattr(new, part) for part in same})

        def amended(answer):
            if answer is None or effect == "confirm":
                return answer
            converts = effect == "convert" and answer.meaning.unit == old.unit
            values = tuple(value * factor for value in answer.values) if converts else answer.values
            return replace(answer, values=values, meaning=carried(answer.meaning))

        self.answers = {expert: amended(answer) for expert, answer in self.answers.items()}
        self.held = {late: (expert, amended(answer)) for late, (expert, answer) in self.held.items()}
        if effect == "valid":
            for page in self.pages:
                page.meaning = carried(page.meaning)
        self.happened[effect] += 1

    def turn_the_round(self):
        step = self.random.choice(NEXT_STEPS[Study.objects.get().phase])
        assert self.api.post(f"/api/v1{self.base}round/", {"step": step}).status_code == 200

    def pending_late(self):
        return {late["id"]: late for late in self.api.get(f"/api/v1{self.base}late-answers/").json()}

    def decide_late(self):
        pending = self.pending_late()
        if not pending:
            return
        late = self.random.choice(sorted(pending))
        expert, answer = self.held[late]
        url = f"/api/v1{self.base}late-answers/{late}/"
        if self.api.post(url, {"accept": True}).status_code == 400:
            assert self.api.post(url, {"accept": False}).status_code == 204
            self.happened["superseded"] += 1
            return
        present = counting(self.study, expert, "DEPTH")
        assert present.round == pending[late]["round"]
        assert (self.serial_of(expert) or 0) < answer.serial or self.was_late(expert)
        self.answers[expert] = answer
        self.happened["accepted"] += 1

    def was_late(self, expert):
        """A late answer to an earlier round may have arrived later, but is not the newer one."""
        return self.serial_of(expert) in {answer.serial for _, answer in self.held.values()}

    def remove_and_restore(self):
        panelist = self.study.panel.get(name=self.random.choice(EXPERTS)).pk
        remove, restore = self.random.choice(
            [
                (f"setup/questions/{self.item}/remove/", {"row": self.item}),
                (f"panel/{panelist}/remove/", {"panelist": panelist}),
            ]
        )
        for path, fields in ((remove, {}), ("removed/", restore)):
            assert self.facilitators[1].post(self.base + path, fields).status_code == 302


@pytest.mark.parametrize("seed", range(3))
def test_no_acknowledged_answer_is_lost_or_changes_its_meaning_in_silence(cracks, pages, colleague, api, seed):
    workshop = Workshop(seed, cracks, [pages, colleague], api)
    for _ in range(STEPS):
        workshop.step()
    # Or the walk would prove little.
    assert {"saved", "kept aside", "held", "confirm", "use"} <= set(workshop.happened)
