"""What the reader should know of how the weights came about: each rule that had to be applied, and where."""

from collections.abc import Callable, Collection, Iterator

from assessment.engine.classical.answers import QuestionAnswers, StudyAnswers
from assessment.engine.classical.items import TIE_WIDTH
from assessment.engine.classical.results import Robustness
from elicitation.fitting.scales import Scale
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.questions import Question
from elicitation.tables.rows.settings import Weighting
from elicitation.text.wording import counted, exact, listing

# With fewer calibration questions than this, the reader is warned of luck.
FEW_QUESTIONS = 8


def on_weighting(answers: StudyAnswers, chosen: Weighting, pooled_codes: Collection[str]) -> Iterator[str]:
    """Where the weights are not what the settings lead one to expect."""
    study = answers.snapshot.study
    scoring = answers.scoring
    if chosen != study.weighting:
        if study.weighting == "own":
            yield "Nobody who answered has an own weight above zero, so optimised global weights are shown instead."
        elif answers.scored:
            yield "No calibration question has a full answer to score, so the facilitator’s own weights are shown."
    if scoring.alpha > scoring.calibration.max():
        yield (
            f"Nobody’s calibration reaches the cut-off of {exact(scoring.alpha)}, so only the optimised weightings "
            "have a result. Lower the cut-off in the settings."
        )
    blank = [row.name for row in answers.snapshot.rows(PanelistRow) if row.weight is None and row.name in answers.names]
    if blank and scoring.own_weights.any():
        yield f"An empty own weight counts as zero: {listing(blank, limit=6)}."
    skipped = [each.question.code for each in answers.asked if each.question.code not in pooled_codes]
    if skipped:
        yield (
            f"The classical model has no pool where nobody with a weight answered in full: {listing(skipped, limit=6)}."
        )
    if study.overconfidence:
        yield "The classical model scores and pools the percentiles as stated, without the overconfidence adjustment."


def on_rounds(answers: StudyAnswers) -> Iterator[str]:
    """Which answers were scored, where that makes a difference, and whose may have followed the others'."""
    scores_last = answers.snapshot.study.scored_answer == "last"
    if revised := listing(answers.first.revised, limit=6):
        if scores_last:
            yield (
                f"The last answers to the calibration questions are scored, as the settings ask. {revised} revised "
                "theirs in a later round, so their scores may owe something to the others’ answers."
            )
        else:
            yield (
                f"The first answers to the calibration questions are scored. {revised} revised theirs in a later "
                "round, which changes no score. The pools of the questions use everyone’s latest answers."
            )
    if late := listing(answers.first.late, limit=6):
        yield (
            f"{late} first answered a calibration question in a later round than others did, and may have seen "
            "their answers. That can flatter a score."
        )


def on_calibration(answers: StudyAnswers) -> Iterator[str]:
    """Where too few calibration questions were answered."""
    if not answers.calibration:
        return
    effective = answers.scoring.effective_count
    counts = dict(zip(answers.names, answers.scoring.answered, strict=True))
    unscored = [name for name, count in counts.items() if not count]
    if unscored:
        yield f"No score and no performance weight without a calibration answer to score: {listing(unscored, limit=6)}."
    if effective < len(answers.calibration):
        fewest = [name for name, count in counts.items() if count == effective]
        yield (
            f"Only {effective} of the {len(answers.calibration)} calibration questions could be scored for "
            f"{listing(fewest, limit=6)}. To keep scores comparable, everyone’s test has the strength of {effective}."
        )
    if effective < FEW_QUESTIONS:
        yield (
            f"With a test as strong as {counted(effective, 'calibration question')}, luck plays a large part in the "
            "scores. Ten or more are usual."
        )


def on_answers(answers: StudyAnswers) -> Iterator[str]:
    """The answers and questions that could not be scored just as they stand."""
    yield from _on_partial_answers(answers)
    yield from _on_tied_percentiles(answers)
    yield from _on_other_levels(answers)
    yield from _on_probabilities(answers)
    yield from _on_unused_realizations(answers)


def on_robustness(left_out: str, table: Robustness | None) -> Iterator[str]:
    """Says if the table was cut short. `left_out` is what it leaves out, such as `panelists`."""
    if table and not table.complete:
        yield (
            f"To bound the work, the robustness table for {left_out} has only {counted(len(table.cases), 'case')}, "
            f"with at most {table.depth} left out at once."
        )


def _on_partial_answers(answers: StudyAnswers) -> Iterator[str]:
    if places := _places(answers, lambda each: list(each.partial)):
        yield (
            "In the classical model, an answer that lacks some percentiles only widens its question’s range: "
            f"{listing(places, limit=6)}."
        )


def _on_tied_percentiles(answers: StudyAnswers) -> Iterator[str]:
    def tied(each: QuestionAnswers) -> list[str]:
        return [name for name, answer in each.full.items() if len(set(answer.values)) < len(answer.values)]

    if places := _places(answers, tied):
        yield (
            "Equal percentiles would give infinite information, so the gap between them is scored as "
            f"{TIE_WIDTH:.1%} of the question’s range. Check that they are meant: {listing(places, limit=6)}."
        )


def _on_other_levels(answers: StudyAnswers) -> Iterator[str]:
    def at_other_levels(each: QuestionAnswers) -> list[str]:
        common = each.levels if each.question.realization is None else answers.calibration_levels
        return [name for name, answer in each.full.items() if answer.levels != common]

    places = _places(answers, at_other_levels)
    if not places:
        return
    note = (
        "Answers at other levels than most were read off the panelist’s own distribution at the common "
        f"levels: {listing(places, limit=6)}."
    )
    if answers.calibration:
        levels = [f"{exact(level)}%" for level in answers.calibration_levels]
        note += f" Calibration is scored at {listing(levels)}."
    yield note


def _on_probabilities(answers: StudyAnswers) -> Iterator[str]:
    codes = [each.question.code for each in answers.usable if each.question.scale is Scale.PROBABILITY]
    if codes:
        yield f"The classical model scores and pools probabilities on the log-odds scale: {listing(codes, limit=6)}."


def _on_unused_realizations(answers: StudyAnswers) -> Iterator[str]:
    with_realization = [row.code for row in answers.snapshot.rows(Question) if row.realization is not None]
    unused = [code for code in with_realization if code not in answers.scoring.items.codes]
    if unused:
        yield f"Not used for calibration, for lack of a panelist’s full answer to score: {listing(unused, limit=6)}."


def _places(answers: StudyAnswers, affected: Callable[[QuestionAnswers], list[str]]) -> list[str]:
    """Such as `A on Q`, for the latest answers that are affected, and then for first answers that only were."""
    places: dict[tuple[str, str], str] = {}
    for questions, suffix in ((answers.asked, ""), (answers.scored, " (first answer)")):
        for each in questions:
            for name in affected(each):
                places.setdefault((name, each.question.code), f"{name} on {each.question.code}{suffix}")
    return list(places.values())
