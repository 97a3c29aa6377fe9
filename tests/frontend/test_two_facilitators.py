"""A form that was opened before someone else's change does not undo it."""

from elicitation.models import Study
from elicitation.services.rounds import advance
from elicitation.storage import setup_of
from elicitation.tables.rows.questions import Question
from tests.frontend.forms import OpenForm


def both(pages, colleague, url):
    return OpenForm(pages, url), OpenForm(colleague, url)


def question(code):
    return setup_of(Study.objects.get()).snapshot.get(Question, code)


def test_the_promise_of_anonymity_survives_a_stale_form(cracks, pages, colleague):
    cracks.panel.exclude(name="C").delete()  # with answers, the promise could not be withdrawn anyway
    mine, theirs = both(pages, colleague, f"/studies/{cracks.pk}/settings/")
    assert theirs.save(anonymous="on")
    saved = mine.save(seed="7")
    assert Study.objects.get().info.anonymous
    assert not saved
    assert "Promise anonymity: it was “no”, and is now “yes”." in mine.text
    assert mine.save()
    assert (Study.objects.get().info.anonymous, Study.objects.get().info.seed) == (True, 7)


def test_two_edits_of_one_field_are_put_to_the_second(cracks, pages, colleague):
    url = f"/studies/{cracks.pk}/setup/questions/{setup_of(cracks).ids['questions', 'DEPTH']}/"
    mine, theirs = both(pages, colleague, url)
    assert not mine.save(target="much")
    assert theirs.save(target="60")
    assert not mine.save(target="70")
    assert "is now “60”. Saving will replace that with what you typed." in mine.text
    assert question("DEPTH").target == 60
    assert mine.save()
    assert question("DEPTH").target == 70


def test_a_panelist_s_form(cracks, pages, colleague):
    mine, theirs = both(pages, colleague, f"/studies/{cracks.pk}/panel/{cracks.panel.get(name='A').pk}/")
    assert theirs.save(email="a@example.org")
    assert not mine.save(weight="2")
    assert mine.save()
    row = cracks.panel.get(name="A").row
    assert (row.email, row.weight) == ("a@example.org", 2)


def test_a_pasted_list_does_not_remove_a_row_that_it_never_saw(cracks, pages, colleague):
    mine, theirs = both(pages, colleague, f"/studies/{cracks.pk}/setup/questions/paste/")
    assert theirs.save(text="code\tscale\nNEW\tlog")
    assert not mine.save(text="code\tscale\nDEPTH\tlog\nWIDTH\tlog", whole="on")
    assert question("NEW")


def test_a_button_from_an_earlier_round_does_nothing(cracks, pages):
    for step in ("close", "reveal", "next"):
        advance(cracks, step)
    pages.post(f"/studies/{cracks.pk}/answers/control/", {"step": "close", "round": 1})
    assert Study.objects.get().phase == "open"


def test_a_program_can_say_which_revision_it_saw(cracks, api):
    url = f"/api/v1/studies/{cracks.pk}/"
    seen = f"?revision={api.get(url).data['revision']}"
    assert api.patch(url + seen, {"seed": 2}).status_code == 200
    answer = {"panelist": "C", "question": "DEPTH", "p5": 1, "p95": 2}
    assert api.patch(url + seen, {"seed": 3}).status_code == 409
    assert api.post(f"{url}judgements/percentiles/{seen}", answer).status_code == 409
    assert Study.objects.get().info.seed == 2
