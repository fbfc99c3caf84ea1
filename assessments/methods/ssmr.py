"""Single stimulus with multiple repetition: three passes, of which the first only settles opinion."""

from dataclasses import replace

from . import acr

METHOD = replace(
    acr.METHOD,
    name="ssmr",
    title="SSMR",
    uses_reference=lambda options: options.reference,
    takes=("reference", "vote_seconds"),
    defaults={"repetitions": 3},
    discarded_passes=1,
)
