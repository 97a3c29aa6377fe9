"""Named cells that are validated together, whether they come from a form, the API or a file."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from elicitation.tables.problems import InputError, Problem, suggestion
from elicitation.tables.rows.fields import VALUE_NEEDED, Holds, is_blank, slug
from elicitation.text.numbers import Convention
from elicitation.text.wording import listing


class Record(BaseModel):
    """Named cells, validated together."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    # Other headings for a column, as `slug` writes them.
    spellings: ClassVar[Mapping[str, str]] = {}

    @classmethod
    def parse(cls, cells: Mapping[str, Any], convention: Convention = None) -> Self:
        """Validate what someone typed. A blank cell takes its column's default."""
        given = {column: cell for column, cell in cells.items() if not is_blank(cell)}
        try:
            return cls.model_validate(given, context={"convention": convention})
        except ValidationError as error:
            raise InputError(map(cls._problem, error.errors())) from None

    @classmethod
    def column_for(cls, heading: object) -> str | None:
        """The column that a heading in a file means, if any."""
        spelling = slug(heading)
        column = cls.spellings.get(spelling, spelling)
        return column if column in cls.model_fields else None

    @classmethod
    def required_columns(cls) -> list[str]:
        return [name for name, field in cls.model_fields.items() if field.is_required()]

    @classmethod
    def holds_number(cls, column: str) -> bool:
        """Columns that are not declared, such as `p5`, always do."""
        return column not in cls.model_fields or Holds.NUMBER in cls.model_fields[column].metadata

    def cells(self) -> dict[str, Any]:
        """What `parse` needs to give this record back."""
        return self.model_dump(mode="json", exclude_none=True)

    @classmethod
    def _problem(cls, error: ErrorDetails) -> Problem:
        """Pydantic's error in our own words."""
        column = str(error["loc"][0]) if error["loc"] else None
        match error["type"]:
            case "missing":
                return Problem(VALUE_NEEDED, column)
            case "extra_forbidden":
                hint = suggestion(column or "", cls.model_fields) or f" Use {listing(list(cls.model_fields), 'or')}."
                return Problem(f"There is no such column.{hint}", column)
            case "value_error":
                return Problem(str(error["ctx"]["error"]), column)
        return Problem(f"{error['msg']}.", column)
