"""Storing a study's Open-PSA model."""

from collections.abc import Sequence

from elicitation.models import Item, Study
from elicitation.services.consistency import check_study
from elicitation.services.effects import follow_inputs
from elicitation.storage import locked, revise, setup_of
from elicitation.tables import InputError
from elicitation.tables.files import File
from elicitation.tables.rows.trees import ModelFile, ModelInput, ModelSequence
from elicitation.text.wording import listing


def set_model(study: Study, files: Sequence[File]) -> None:
    """Replace the study's Open-PSA model with these XML files or zips of them. No files remove it and its ties."""
    xml_files = _xml_among(files)
    if files and not xml_files:
        raise InputError.of("None of the files ends in .xml. Choose the model’s Open-PSA files, or a zip of them.")
    rows = ModelFile.of(xml_files) if xml_files else []
    with locked(study):
        before = setup_of(study)
        study.items.filter(table=ModelFile.table).delete()
        if rows:
            items = [
                Item(study=study, table=row.table, position=position, cells=row.cells())
                for position, row in enumerate(rows)
            ]
            Item.objects.bulk_create(items, batch_size=100)
            revise(study, f"Uploaded the model {listing([file.name for file in xml_files], limit=10)}")
        else:
            study.items.filter(table__in=(ModelInput.table, ModelSequence.table)).update(removed=True)
            revise(study, "Removed the model")
        follow_inputs(study, before)
        check_study(study)


def _xml_among(files: Sequence[File]) -> list[File]:
    unpacked: list[File] = []
    for file in files:
        if file.suffix == ".zip":
            unpacked += file.members((".xml",))
        else:
            unpacked.append(file)
    return [file for file in unpacked if file.suffix == ".xml"]
