"""`submission.yaml`: its model, which is also the published JSON Schema."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

MANIFEST_NAME = "submission.yaml"
MANIFEST_FORMAT_VERSION = 1

Kind = Literal["submitted", "baseline", "archived"]


def _joined(value: object) -> object:
    """A person may be given as a mapping, such as name and email."""
    return ", ".join(map(str, value.values())) if isinstance(value, dict) else value


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _split(value: object) -> object:
    return re.split(r"[,;\s]+", value.strip()) if isinstance(value, str) else value


def _lower(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _with_email(text: str) -> str:
    if not re.search(r"[^\s@<>]@[^\s@<>.]+\.[^\s@<>]", text):
        raise ValueError("must include an email address")
    return text


def _web_address(text: str) -> str:
    if not re.fullmatch(r"https?://[^\s/<>\"]+[^\s<>\"]*", text):
        raise ValueError("must be an address that starts with https:// or http://")
    return text


Text = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=300), AfterValidator(_one_line)
]
Name = Annotated[Text, BeforeValidator(_lower)]
Person = Annotated[Text, BeforeValidator(_joined)]
Contact = Annotated[Person, AfterValidator(_with_email)]
Address = Annotated[
    str, StringConstraints(strip_whitespace=True, max_length=2000), AfterValidator(_web_address)
]


class _Model(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Code(_Model):
    """Where the algorithm's source is. It is shown, never fetched."""

    url: Address
    commit: Text | None = None


class Output(_Model):
    """Where the full output is, if it is too large for `output/`. It is shown, never fetched."""

    url: Address
    sha256: Annotated[str, StringConstraints(pattern=r"^[0-9a-fA-F]{64}$")]


class Manifest(_Model):
    """Describes one entry of the benchmark: one algorithm on one dataset."""

    model_config = ConfigDict(
        title="rawseeds-bench submission",
        json_schema_extra={
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "if": {"properties": {"kind": {"const": "submitted"}}},
            "then": {"required": ["authors", "contact", "permanent_contact", "mode"]},
        },
    )

    format_version: int = Field(ge=1, le=MANIFEST_FORMAT_VERSION)
    kind: Annotated[Kind, BeforeValidator(_lower)] = Field(
        "submitted", description="Baselines are made by `run`; archived entries were published by others."
    )
    title: Text
    algorithm: Text | None = Field(None, description="The same on every dataset. By default, the title.")
    authors: Annotated[list[Person], BeforeValidator(_listed), Field(max_length=100)] = []
    contact: Contact | None = Field(None, description="The corresponding author's name and email address.")
    permanent_contact: Contact | None = Field(None, description="Someone who can be reached years from now.")
    dataset: Text
    problem: Name = Field(description="One of the benchmark problems that the dataset offers.")
    sensors: Annotated[list[Name], BeforeValidator(_split), Field(min_length=1, max_length=30)]
    mode: Annotated[Literal["online", "offline"] | None, BeforeValidator(_lower)] = Field(
        None, description="Online if the algorithm takes the data in order, a step at a time."
    )
    scale_known: bool = Field(description="If false, the scorer fits a scale and the board says so.")
    corners_version: Text | None = Field(
        None, description="Of the corner list that the associations refer to."
    )
    code: Code | None = None
    output: Output | None = None
    command: Annotated[str, StringConstraints(strip_whitespace=True, max_length=2000)] | None = Field(
        None,
        description="Makes the trajectory again, for `reproduce`: it reads {log} and writes {trajectory}.",
    )
    machine: Text | None = Field(None, description="The processor on which the running times were measured.")
    github: Annotated[list[Name], BeforeValidator(_split), Field(max_length=100)] = Field(
        [], description="The GitHub accounts that may update or remove the entry."
    )
    published_solution: Text | None = Field(None, description="An archived entry's name in the registry.")

    @property
    def algorithm_name(self) -> str:
        return self.algorithm or self.title


def submission_schema() -> dict[str, Any]:
    """The JSON Schema of `submission.yaml`."""
    return Manifest.model_json_schema()
