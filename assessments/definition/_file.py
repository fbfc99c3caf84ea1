import os.path
from dataclasses import dataclass
from pathlib import Path

from stimuli.documents import Document, DocumentError, SchemaError, explain, read_yaml, validate
from stimuli.media import MediaError, check_source

from ._plan import Plan
from ._schema import Definition


@dataclass(frozen=True)
class ExperimentFile:
    """A definition that can work, and the video file of each of its sources."""

    definition: Definition
    plan: Plan  # with the clips as they should come out
    files: dict[str, Path]

    @classmethod
    def from_document(cls, document: Document, folder: Path) -> "ExperimentFile":
        definition = validate(Definition, document)
        files = {source.name: _locate(folder, source.file) for source in definition.sources}
        formats, faults = {}, []
        for index, source in enumerate(definition.sources):
            try:
                formats[source.name] = check_source(files[source.name], source.excerpt)
            except MediaError as error:
                faults.append(f"{document.describe(('sources', index, 'file'))}: {files[source.name]}: {error}")
        if faults:
            raise DocumentError("\n".join(faults))
        plan = Plan.of(definition, lambda source, hrc: (formats[source], 0))
        try:
            plan.check()
        except SchemaError as error:
            raise explain(error, document) from None
        return cls(definition, plan, files)


def read_experiment(path: str | Path, encoding: str | None = None) -> ExperimentFile:
    """Raises DocumentError for every fault that shows without preparing the clips."""
    return ExperimentFile.from_document(read_yaml(Path(path), encoding), Path(path).parent)


def _locate(folder: Path, file: str) -> Path:
    # os.path answers for any text, where pathlib raises on an unknown user or an over-long name.
    as_written, from_windows = (
        folder / os.path.expanduser(name)  # noqa: PTH111
        for name in (file, file.replace("\\", "/"))
    )
    return from_windows if os.path.exists(from_windows) and not os.path.exists(as_written) else as_written  # noqa: PTH110
