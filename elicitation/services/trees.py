from collections.abc import Sequence

from elicitation.models import Item, Study
from elicitation.services.consistency import check_study
from elicitation.storage import locked, revise
from elicitation.tables import InputError
from elicitation.tables.files import File
from elicitation.tables.rows.trees import ModelFile, ModelInput, ModelSequence
from elicitation.text.wording import listing


def set_model(study: Study, files: Sequence[File]) -> None:
    """Replace the study's Open-PSA model with these XML files or zips of them. No files remove it and its ties."""
    loose = [member for file in files for member in (file.members() if file.suffix == ".zip" else [file])]
    wanted = [file for file in loose if file.suffix == ".xml"]
    if files and not wanted:
        raise InputError.of("None of the files ends in .xml. Choose the model’s Open-PSA files, or a zip of them.")
    rows = ModelFile.of(wanted) if wanted else []
    with locked(study):
        study.items.filter(table=ModelFile.table).delete()
        if not rows:
            study.items.filter(table__in=(ModelInput.table, ModelSequence.table)).update(removed=True)
        items = (Item(study=study, table=row.table, position=at, cells=row.cells()) for at, row in enumerate(rows))
        Item.objects.bulk_create(items, batch_size=100)
        revise(
            study,
            f"Uploaded the model {listing([file.name for file in wanted], limit=10)}" if rows else "Removed the model",
        )
        check_study(study)
