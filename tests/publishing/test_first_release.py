import json

from assessment.models import Run
from elicitation.examples import example
from elicitation.services.studies import import_study
from publishing.editions import Edition, published
from publishing.services import publish
from reports.blocks import View
from tests.support import without_options


def test_its_reports_keep_the_order_that_their_last_bits_gave(owner, finish):
    study = import_study(owner, without_options(example("air-traffic")))
    publication = publish(Edition(study, run := finish(study)), {})
    # As 0.1.0 stored it: with no frozen parts, and with two shares that are equal on paper.
    publication.parts.all().delete()
    results = json.loads(run.results)
    first, second, *_ = parameters = results["bias"]["parameters"]
    parameters[first]["share"], parameters[second]["share"] = 0.99, 0.99 + 1e-15
    Run.objects.update(results=json.dumps(results))

    sections = published(study, 1).copy.content.detail("bias", View()).sections
    tables = [getattr(block, "table", block) for section in sections for block in section.blocks]
    order = [row[0] for table in tables for row in getattr(table, "rows", ()) if row[0] in (first, second)]
    assert order[:2] == [second, first]
