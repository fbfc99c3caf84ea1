import pytest

from assessments.definition import Definition, read_experiment
from stimuli.documents import DocumentError
from tests import footage

FILE = """\
slug: study
title: A study
method: acr-hr
sources:
  - {name: nature, file: clips/nature.mp4, start: 0, duration: 0.2}
hrcs:
  - {name: clean, codec: h264, bitrate: 4M}
  - {name: loss-1, codec: h264, bitrate: 800k, loss: {model: poisson, percent: 1}}
"""


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    (folder / "clips").mkdir()
    footage.numbered(folder / "clips/nature.mp4", 10)

    def read(text):
        (folder / "study.yaml").write_text(text)
        return read_experiment(folder / "study.yaml")

    return read


def test_defaults_are_filled_in_and_survive_storage(read):
    definition = read(FILE).definition
    assert (definition.scale, definition.hrc_names) == ("quality-5", ["reference", "clean", "loss-1"])
    assert [hrc.bitrate for hrc in definition.hrcs] == [4_000_000, 800_000]
    assert Definition.model_validate(definition.as_data()) == definition


def test_a_path_written_on_windows_is_found(read):
    assert read(FILE.replace("clips/", "clips\\")).files == read(FILE).files


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("percent", "precent", r"line 8, hrcs\[1\].loss.precent: unknown key; the nearest is 'percent'"),
        ("title", "titel", "line 2, titel: unknown key; the nearest is 'title'"),
        ("title: A study", "", "title: this key is required"),
        ("acr-hr", "acr-hd", "line 3, method: 'acr-hd' is not a known method"),
        ("acr-hr", "acr\nscale: seven", "line 4, scale: 'seven' is not a known scale"),
        ("acr-hr", "acr\ntexts: {concent: x}", "texts.concent: unknown key; the nearest is 'consent'"),
        ("4M", "4", r"line 7, hrcs\[0\].bitrate: 4 bit/s .* add a unit"),
        ("4M", "4M, crf: 20", r"hrcs\[0\]: give either bitrate or crf"),
        ("percent: 1", "percent: 101", "percent: should be less than or equal to 100, not '101'"),
        ("percent: 1", "percent: 1, spread: 1", "spread: only the uniform model"),
        ("loss-1", "Clean", r"line 8, hrcs\[1\].name: the name 'Clean' is used twice"),
        ("loss-1", "reference", "kept for the unprocessed source"),
        ("name: nature", "name: =cmd()", "starts with a letter or digit"),
        ("slug: study", "slug: ../x", "line 1, slug"),
        ("nature.mp4", "absent.mp4", r"line 5, sources\[0\].file: .*absent.mp4: no such file"),
        ("duration: 0.2", "duration: 10", "lasts 0.4 s"),
        ("start: 0", "training: yes", "nothing to test"),
    ],
)
def test_a_fault_is_named_with_its_place(read, old, new, message):
    with pytest.raises(DocumentError, match=message) as caught:
        read(FILE.replace(old, new))
    assert len(str(caught.value).splitlines()) == 1
