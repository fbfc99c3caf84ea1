"""Reading the text files that people write, with errors that name their place."""

from ._text import DocumentError, read_text
from ._validation import Schema, SchemaError, validate
from ._yaml import MAX_YAML_BYTES, Document, parse_yaml, read_yaml

__all__ = [
    "MAX_YAML_BYTES",
    "Document",
    "DocumentError",
    "Schema",
    "SchemaError",
    "parse_yaml",
    "read_text",
    "read_yaml",
    "validate",
]
