"""The texts that a facilitator reviews, and the masked words in them. Pages and the API share these."""

from dataclasses import dataclass
from functools import cached_property

from assessment.masking import written_texts
from assessment.models import Run
from elicitation.anonymity.review import Finding, findings_in
from elicitation.anonymity.texts import Passage, fixed_passages_of, passages_in, passages_of
from elicitation.masking import masker_of
from elicitation.models import Judgement, Study
from elicitation.services.rounds import pending_late
from elicitation.storage import rows_of, setup_of, snapshot_of
from elicitation.tables.rows.masking import MaskedWord


@dataclass
class Review:
    """With a `run`, it also covers what publishing that run with `summary` would show."""

    study: Study
    run: Run | None = None
    summary: str = ""

    @cached_property
    def passages(self) -> list[Passage]:
        current = [*self._late(), *passages_of(snapshot_of(self.study))]
        if self.run is None or not self.study.info.anonymous:
            return current
        passages = [Passage("Your summary", self.summary), Passage("Your name, as the author", self.study.visitor)]
        passages += current
        known = {passage.text for passage in current}
        for text in written_texts(self.run):
            if text not in known:
                passages.append(Passage(f"In run {self.run.number}, and changed since", text))
        return [passage for passage in passages if passage.text]

    @cached_property
    def findings(self) -> list[Finding]:
        return findings_in(self.passages, masker_of(self.study))

    @cached_property
    def unmaskable(self) -> list[Finding]:
        """Names in codes, units and the like, which are never masked."""
        return findings_in(fixed_passages_of(setup_of(self.study).snapshot), masker_of(self.study))

    @property
    def added_words(self) -> list[str]:
        return [row.word for row in setup_of(self.study).snapshot.rows(MaskedWord)]

    def _late(self) -> list[Passage]:
        """Accepting one after the reveal shows it at once, so it is reviewed while it waits."""
        held = Judgement.objects.filter(late__in=pending_late(self.study)).exclude(state=Judgement.State.WITHDRAWN)
        passages = []
        for _, row in rows_of(setup_of(self.study), held):
            passages += [Passage(f"{each.place} (late, not yet accepted)", each.text) for each in passages_in(row)]
        return passages
