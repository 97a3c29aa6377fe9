"""What a page shows of a card: its notices, errors, status line and feedback."""

from typing import Self

from django.template.loader import render_to_string
from django.utils.functional import cached_property

from elicitation.masking import public_record, public_text
from elicitation.models import LateAnswer, Phase
from elicitation.services.drafts import LATE
from elicitation.services.rounds import is_superseded
from frontend.ambiguity import Ambiguity
from frontend.expert.cards import Card
from frontend.expert.peers import PanelAnswers, panel_answers, with_public_wording
from frontend.expert.states import Validation, Validity


class DisplayedCard(Card):
    """The `card` of the experts' templates."""

    @classmethod
    def of(cls, card: Card) -> Self:
        return cls(card.seat, card.assignment)

    @property
    def content(self) -> object:
        """What the task gives its form template. It is built from the masked wording."""
        study = self.seat.study
        snapshot = with_public_wording(study, self.seat.snapshot)
        return self.task.content(snapshot, public_record(study, self.subject), self.fields)

    @cached_property
    def validation(self) -> Validation:
        """What the fields amount to as they stand."""
        if self.stored and not self.unfinished:
            return Validation(Validity.ANSWERED if self.answered else Validity.DECLINED, self.stored)
        return self.validate(self.typed, self.seat.study.round)

    @cached_property
    def errors(self) -> dict[str, str]:
        """By field. The empty name collects what belongs to no single field."""
        errors: dict[str, str] = {}
        for problem in self.validation.problems:
            name = problem.column if problem.column and problem.column in self.typed else ""
            errors[name] = f"{errors.get(name, '')} {problem.message}".strip()
        return errors

    @property
    def ambiguity(self) -> Ambiguity:
        return self.ambiguity_in(self.typed)

    @property
    def feedback(self) -> str:
        """The HTML that says back what the answer means."""
        state = self.validation.state
        feedback = None
        if state is Validity.ANSWERED:
            snapshot = with_public_wording(self.seat.study, self.seat.snapshot)
            feedback = self.task.feedback(snapshot, self.subject, self.validation.rows)
        return render_to_string(self.task.feedback_template, {"card": self, "state": state, "feedback": feedback})

    @property
    def peers(self) -> PanelAnswers | None:
        """None until a round is revealed."""
        if not self.seat.panel:
            return None
        return panel_answers(self.seat.panel, self.assignment, self.seat.panelist.letter)

    @property
    def amendment(self) -> str:
        """What has happened to the answer, or to its question, since it was given."""
        amendments = dict.fromkeys(row.amendment for row in self.stored if row.amendment)
        return public_text(self.seat.study, " ".join(amendments))

    @property
    def was_withdrawn(self) -> bool:
        """Whether a facilitator withdrew the last answer, and the panelist has given none in this round."""
        return not self.current and self.assignment.pk in self.seat.withdrawn_by_others

    @property
    def late_answer(self) -> LateAnswer | None:
        """The last one, if it was declined or still waits and the fields do not show it, until they answer again."""
        own = [late for late in self.seat.late_answers if self.assignment.is_named_by(late.form)]
        if not own or self._shows_late_answer:
            return None
        last = own[-1]
        if last.decision not in ("", "declined") or is_superseded(last):
            return None
        return last

    @property
    def can_be_kept(self) -> bool:
        """Whether the card offers to confirm the answer as it is."""
        if self.unconfirmed:
            return True
        # A draft becomes valid without a keystroke when the bounds that refused it are widened.
        is_valid_draft = self.unfinished and bool(self.validation.rows) and not self._shows_late_answer
        return self.seat.may_answer and (self._is_from_an_earlier_round or is_valid_draft)

    @property
    def status(self) -> str:
        """The line that says whether what is typed counts."""
        if self.validation.state.is_draft:
            return self._draft_status()
        if self._shows_late_answer:
            return "Kept, but it came after the round had closed. The facilitator decides whether it counts."
        if self.conflicts:
            return "Choose between the versions above."
        if self.unconfirmed and self.unfinished:
            return f"Kept as a draft. Your earlier answer ({self.said}) counts until you confirm this one."
        if self.unconfirmed:
            return "Not confirmed yet."
        if self.unfinished and self.validation.rows:
            return "Kept as a draft. It does not count until you confirm it."
        if self._is_from_an_earlier_round:
            return self._earlier_round_status()
        return "Saved" if self.current else ""

    def _draft_status(self) -> str:
        incomplete = self.validation.state is Validity.INCOMPLETE
        if not self.answered:
            if incomplete:
                return "Kept as a draft. It does not count until you finish it."
            return "Kept as a draft. It does not count until you correct it."
        # The answer is quoted, because a pause in the middle of an edit saves a mix of old and new values.
        if incomplete:
            return f"Kept as a draft. Your last complete answer ({self.said}) counts until you finish it."
        return f"Kept as a draft. Your last complete answer ({self.said}) counts until you correct it."

    def _earlier_round_status(self) -> str:
        round = self.stored[0].round
        if self.seat.study.phase == Phase.OPEN:
            return f"Your answer from round {round}. Keep it or change it."
        return f"Your answer from round {round}."

    @property
    def _is_from_an_earlier_round(self) -> bool:
        return bool(self.stored) and not self.current

    @property
    def _shows_late_answer(self) -> bool:
        return self.draft is not None and LATE in self.draft.typed
