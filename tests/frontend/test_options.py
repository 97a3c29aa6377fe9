"""The page of one option."""

import pytest
from lxml import html

from elicitation.services import setup
from elicitation.services.options import add_option, effects_of
from elicitation.storage import setup_of


def opened(pages, path):
    """The page's form as a browser would send it."""
    page = html.fromstring(pages.get(path).content)
    return dict(page.xpath("//form[@class='column']")[0].form_values())


def text_of(response):
    return " ".join(html.fromstring(response.content).text_content().split())


def saved(study, code="TRIP"):
    study.refresh_from_db()
    return [row.cells() for row in effects_of(study, code).values()]


@pytest.fixture
def trip(deciding):
    return f"/studies/{deciding.pk}/setup/options/{setup_of(deciding).ids['options', 'TRIP']}/"


def test_saving_an_untouched_page_changes_nothing(deciding, pages, trip):
    revision = deciding.revision
    assert pages.post(trip, opened(pages, trip)).status_code == 302
    deciding.refresh_from_db()
    assert deciding.revision == revision


def test_the_list_offers_what_reaches_the_lead_first(pages, trip):
    groups = html.fromstring(pages.get(trip).content).xpath("//select[@name='input-1']/optgroup")
    assert [group.xpath("option/@value") for group in groups] == [["IGNITE", "FIRE"], ["DETECT", "LEFT"]]


def test_an_effect_out_of_reach_is_explained_wherever_it_is_shown(deciding, pages, trip):
    response = pages.post(trip, opened(pages, trip) | {"input-1": "DETECT", "amount-1": "0.5"}, follow=True)
    lists = [pages.get(f"/studies/{deciding.pk}/setup/{table}/") for table in ("options", "option_effects")]
    assert [text_of(page).count("does not depend on DETECT") for page in (response, *lists)] == [1, 1, 1]


def test_moving_on_to_another_option_does_not_skip_a_caution(pages, trip):
    typed = opened(pages, trip) | {"input-1": "DETECT", "amount-1": "0.5", "another": ""}
    assert "does not depend on DETECT" in text_of(pages.post(trip, typed, follow=True))


def test_a_problem_stands_beside_its_effect_when_another_is_dropped(deciding, pages, trip):
    before = saved(deciding)
    typed = {"drop": "0", "input-1": "IGNITE", "way-1": "replacement", "amount-1": "3"}
    response = pages.post(trip, opened(pages, trip) | typed)
    assert list(response.context["form"].errors) == ["amount-1"]
    assert saved(deciding) == before


def test_an_effect_is_removed(deciding, pages, trip):
    pages.post(trip, opened(pages, trip) | {"drop": "0"})
    assert saved(deciding) == []


def test_a_number_with_two_readings_is_asked_about(deciding, pages, trip):
    typed = opened(pages, trip) | {"amount-0": "1,500"}
    assert "What do you mean by “1,500”?" in text_of(pages.post(trip, typed))
    pages.post(trip, typed | {"decimal_mark": ","})
    assert saved(deciding)[0]["factor"] == 1.5


def test_a_stale_page_does_not_undo_a_colleagues_effect(deciding, pages, trip):
    stale = opened(pages, trip)
    pages.post(trip, stale | {"input-1": "IGNITE", "amount-1": "0.5"})
    assert "changed while your form was open" in text_of(pages.post(trip, stale | {"cost": "1"}))
    assert len(saved(deciding)) == 2


def test_the_panel_is_not_asked_about_an_option_without_words(study, pages):
    path = f"/studies/{study.pk}/setup/options/add/"
    response = pages.post(path, opened(pages, path) | {"code": "X", "input-0": "IGNITE", "ask": "0"})
    assert "Describe the option first" in text_of(response)


def test_money_is_shown_only_with_options_and_is_not_preset(study, pages):
    base = f"/studies/{study.pk}"
    assert "harm_value" not in pages.get(f"{base}/settings/").context["form"].fields
    assert "Costs and benefits" not in text_of(pages.get(f"{base}/setup/"))
    add_option(study, {"code": "X"}, [])
    shown = pages.get(f"{base}/settings/").context["form"].initial
    assert {shown[name] for name in ("harm_value", "currency", "years", "discount_rate", "disproportion")} == {""}


def test_hidden_money_settings_are_kept(deciding, pages):
    for code in ("TRIP", "SOURCES"):
        setup.remove_row(deciding, setup_of(deciding).ids["options", code])
    path = f"/studies/{deciding.pk}/settings/"
    assert pages.post(path, opened(pages, path)).status_code == 302
    deciding.refresh_from_db()
    assert deciding.info.harm_value == 20e6


def test_the_form_offers_to_convert_the_replacement_of_an_unanswered_question(study, pages):
    add_option(study, {"code": "X"}, [{"input": "FIRE", "replacement": 0.012}])
    path = f"/studies/{study.pk}/setup/questions/{setup_of(study).ids['questions', 'FIRE']}/"
    typed = opened(pages, path) | {"unit": "per month"}
    form = pages.post(path, typed).context["form"]
    pages.post(path, typed | {"answers": "convert", "factor": "1/12", "answers_for": form.change_fingerprint})
    assert saved(study, "X")[0]["replacement"] == pytest.approx(0.001)
