"""What counts as a name. Every name and address here is invented; # stands for the mask."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from elicitation.anonymity.letters import for_readers
from elicitation.anonymity.masker import Masker
from elicitation.anonymity.review import findings_in
from elicitation.anonymity.texts import Passage
from elicitation.tables import Snapshot
from elicitation.tables.rows.fields import as_text
from elicitation.tables.rows.masking import FormerName
from elicitation.tables.rows.overrides import Override
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.settings import StudyInfo
from tests.masking import MASK
from tests.support import one_question, tank_farm_without_options


def shown(panel, text):
    rows = []
    for entry in panel.split(";"):
        name, _, email = entry.partition("|")
        rows.append(PanelistRow(name=name, email=email))
    snapshot = for_readers(Snapshot.of(StudyInfo(anonymous=True, purpose=text), rows))
    return snapshot.study.purpose.replace(MASK, "#")


@pytest.mark.parametrize(
    ("panel", "written", "expected"),
    [
        ("Ida Varnhollow", "Ida Varnhollow, IDA, VARNHOLLOW and varnhollow", "#, #, # and #"),
        ("IDA VARNHOLLOW", "Ida and Varnhollow", "# and #"),
        ("Ida Varnhollow", "Varnhollow’s view, Ida's view, Varnhollows Ansicht", "#’s view, #'s view, # Ansicht"),
        ("Ida Varnhollow", "Prof. Dr. Varnhollow, I. Varnhollow and Ida V. agree", "#, # and #. agree"),
        ("Ida Varnhollow;Tor Varnhollow", "Varnhollow said so", "# said so"),
        ("Tor McQuillan", "McQuillan or MCQUILLAN", "# or #"),
        ("Ana de la Zorrel", "de la Zorrel, Zorrel, Delazorrel, de la mer", "#, #, #, de la mer"),
        ("Tor O’Quill", "O'Quill, O’QUILL and OQuill", "#, # and #"),
        ("Ida Varn-Hollowby", "Varn-Hollowby, Hollowby and Varn", "#, # and #"),
        ("Zoë Grünfäll;Łuk Sørvik", "Zoe, Grunfall, Gruenfaell, Luk, Sorvik, Soervik", "#, #, #, #, #, #"),
        ("Jose Nunezo", "José Núñezo", "#"),
        ("Bo Li;Ka Ng", "Li and NG see a li-ion cell, 5 ng", "# and # see a li-ion cell, 5 ng"),
        ("王小虚", "我同意王小虚的看法，小虚和王教授，王国", "我同意#的看法，#和#，王国"),
        ("架空 太郎", "架空太郎さんと太郎は", "#さんと#は"),
        ("김가상", "김가상은 가상이와 김 교수님", "#은 #이와 #님"),
        ("สมมติ นามแฝง", "ผมเห็นด้วยกับสมมติครับ", "ผมเห็นด้วยกับ#ครับ"),
        ("Ida Varnhollow", "Varnhollowさんは", "#さんは"),
        ("فلان الفلاني", "قال فلان وفلان", "قال # #"),
        ("פלוני אלמוני", "שאלתי את אלמוני", "שאלתי את #"),
        ("अमुक कल्पित", "अमुक ने कहा", "# ने कहा"),
        ("Иван Вымыслов", "Спросите Вымыслова", "Спросите #"),
        ("A", "Write to no.one+x@mail.example.org.", "Write to #."),
        ("A", "请联系nobody@example.org获取", "请联系#获取"),
        ("A|mq77@example.org;B|ida.varn@example.org", "mq77, ida.varn or Varn", "#, # or #"),
        ("Expert 1;Expert 2", "Expert 1 wants Expert judgement, 1 or 2", "# wants Expert judgement, 1 or 2"),
        ("Will Price;May Long", "Will may say the price will fall", "# may say the price will fall"),
        ("Will Price", "They will price it. Prices rose.", "They will price it. Prices rose."),
        ("Dr Tor van Ombrel", "Dr No took the van. Van hire. van Ombrel", "Dr No took the van. Van hire. #"),
        ("Ida Varnhollow", "Varnhollow2019, IVarnhollow, VarnhollowI, ivarnhollow, CO2", "#, #, #, #, CO2"),
        ("Grace King;Tor Wood", "grace king, dr. wood and prof king cut wood", "#, # and # cut wood"),
        ("Tor McQuillan", "Mc Quillan", "#"),
        ("A", "写信给：小虚@例子.中国。", "写信给：#。"),
        ("Don Ombrel", "Don’t ask Don", "Don’t ask #"),
        ("A;B;14|info@example.org", "A valve, 14 days, info on 10@5bar", "A valve, 14 days, info on 10@5bar"),
    ],
)
def test_names_are_masked_and_ordinary_words_are_not(panel, written, expected):
    assert shown(panel, written) == expected


def test_groups_named_after_two_people_stay_two_groups():
    snapshot = one_question(
        {"Ombrelune": (1, 2, 3), "Varnhollow": (4, 5, 6)},
        study="key,value\nanonymous,yes",
        outlier_overrides="question,panelist,outlier,group,reason\n"
        "Q,Ombrelune,yes,Ombrelune’s camp,R\nQ,Varnhollow,yes,Varnhollow’s camp,R",
    )
    assert [row.group for row in for_readers(snapshot).rows(Override)] == [f"{MASK}’s camp", f"{MASK}’s camp (2)"]


def test_a_text_that_masking_makes_too_long_can_be_read_back():
    info = StudyInfo(anonymous=True, title="Li, " * 50, purpose="Li, " * 2500)
    snapshot = for_readers(Snapshot.of(info, [PanelistRow(name="Li")]))
    assert Snapshot.from_json(snapshot.to_json()).study.purpose.startswith(MASK)


def test_a_study_that_masks_nothing_keeps_its_hash():
    released = "59b090470e9eef509716f8c23399bda3f36376d113487cdd132d476f7541de3a"
    assert for_readers(tank_farm_without_options()).sha256() == released


@given(st.text(min_size=1, max_size=20), st.text(max_size=40))
def test_every_masked_word_can_be_restored(name, around):
    rows = [FormerName(name=as_text(name) or "Li"), FormerName(name="Li")]
    text = as_text(f"{around} {name}. {around} Li")
    rows += [finding.row for finding in findings_in([Passage("", text)], Masker(rows))]
    assert Masker(rows).mask(text) == text


def test_a_full_panel_with_thousands_of_rationales():
    words = ["".join(parts).title() for parts in product(["ka", "lo", "mi", "nu", "pe", "ro", "su", "ti"], repeat=3)]
    panel = [PanelistRow(name=f"{word} {word}sen", email=f"{word}@example.org") for word in words[:500]]
    filler = "The seal is old, and it has leaked twice since the last inspection. " * 4
    reasons = [
        Override(question=f"Q{at}", panelist=panel[0].name, outlier=True, reason=f"{filler}{words[at % 500]} saw it.")
        for at in range(5000)
    ]
    snapshot = for_readers(Snapshot.of(StudyInfo(anonymous=True), [*panel, *reasons]))
    assert {row.reason for row in snapshot.rows(Override)} == {f"{filler}{MASK} saw it."}
