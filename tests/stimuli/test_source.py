import numpy as np
import pytest

from stimuli.media import Excerpt, MediaError, normalise
from tests import footage


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return footage.numbered(tmp_path_factory.mktemp("clip") / "clip.mp4", 50)


def numbers(source):
    return [footage.number_of(luma) for luma in footage.lumas_of(source.path)]


@pytest.mark.parametrize("name", ["a.mkv", "a.ts", "a.avi", "a.y4m", "a.webm", "-i 'a' \"b\": ņ;[x]%d.mov"])
def test_every_container_and_file_name_gives_the_same_frames(clip, tmp_path, name):
    footage.ffmpeg("-i", clip, "-q:v", 2, "-deadline", "realtime", "-b:v", "2M", f"file:{tmp_path / name}")
    assert numbers(normalise(tmp_path / name, tmp_path / "out.mp4")) == list(range(50))
    part = normalise(tmp_path / name, tmp_path / "out.mp4", Excerpt(start=0.4, duration=1.6))
    assert numbers(part) == list(range(10, 50))
    assert "uneven" not in str(part.conversions)


@pytest.mark.parametrize("container", ["mp4", "mkv"])
def test_ntsc_rates_neither_drop_nor_repeat_a_frame(tmp_path, container):
    clip = footage.numbered(tmp_path / f"in.{container}", 200, fps="30000/1001")
    source = normalise(clip, tmp_path / "out.mp4")
    assert (str(source.fps), numbers(source)) == ("30000/1001", list(range(200)))


def test_a_variable_rate_keeps_its_timing(clip, tmp_path):
    footage.ffmpeg("-i", clip, "-vf", "select='not(between(n,10,12))'", "-fps_mode", "vfr", tmp_path / "vfr.mp4")
    source = normalise(tmp_path / "vfr.mp4", tmp_path / "out.mp4")
    assert numbers(source) == [*range(10), 9, 9, 9, *range(13, 50)]
    assert source.conversions == ("uneven frame rate: 3 frames repeated and 0 dropped",)


def test_a_capture_that_starts_in_mid_gop_begins_at_its_first_whole_picture(clip, tmp_path):
    footage.ffmpeg("-i", clip, "-c:v", "libx264", "-g", 20, "-sc_threshold", 0, tmp_path / "whole.ts")
    data = (tmp_path / "whole.ts").read_bytes()
    (tmp_path / "late.ts").write_bytes(data[len(data) // 188 // 8 * 188 :])
    source = normalise(tmp_path / "late.ts", tmp_path / "out.mp4")
    assert (numbers(source), source.conversions) == (list(range(20, 50)), ())


@pytest.mark.parametrize(
    "conversion",
    [
        "scale=out_color_matrix=bt601,format=yuv420p",
        "scale=out_color_matrix=bt601,format=yuv420p,setparams=colorspace=unknown",
        "scale=out_color_matrix=bt709:out_range=pc,format=yuv444p",
        "scale=out_color_matrix=bt709,format=yuv422p10le",
        "format=bgr0",
    ],
)
def test_colours_arrive_as_bt709_in_limited_range(tmp_path, conversion):
    red, green, blue = 200, 40, 90
    colour = f"color=0x{red:02x}{green:02x}{blue:02x}:s=64x64:d=0.2,format=rgb24"
    footage.ffmpeg("-f", "lavfi", "-i", colour, "-vf", conversion, "-c:v", "ffv1", tmp_path / "in.mkv")
    raw = footage.ffmpeg("-i", normalise(tmp_path / "in.mkv", tmp_path / "out.mp4").path, "-f", "rawvideo", "-").stdout
    y = (0.2126 * red + 0.7152 * green + 0.0722 * blue) / 255
    expected = (16 + 219 * y, 128 + 224 * (blue / 255 - y) / 1.8556, 128 + 224 * (red / 255 - y) / 1.5748)
    assert (raw[100], raw[4096 + 100], raw[5120 + 100]) == pytest.approx(expected, abs=1.5)


def test_rotation_is_applied(clip, tmp_path):
    footage.ffmpeg("-display_rotation", 90, "-i", clip, "-c", "copy", tmp_path / "turned.mp4")
    source = normalise(tmp_path / "turned.mp4", tmp_path / "out.mp4")
    assert (source.width, source.height) == (176, 320)
    assert "turned upright" in source.conversions
    assert np.array_equal(footage.lumas_of(source.path, 176, 320)[7], np.rot90(footage.lumas_of(clip)[7]))


@pytest.mark.parametrize(
    ("change", "size", "note"),
    [
        ("format=yuv444p,crop=301:151", (300, 150), "cropped"),
        ("setsar=3/2", (480, 176), "square pixels"),
        ("setfield=tff", (320, 176), "deinterlaced"),
    ],
)
def test_other_shapes_are_converted_and_the_record_says_so(clip, tmp_path, change, size, note):
    footage.ffmpeg("-i", clip, "-vf", change, "-c:v", "ffv1", tmp_path / "in.mkv")
    source = normalise(tmp_path / "in.mkv", tmp_path / "out.mp4")
    assert ((source.width, source.height), len(footage.lumas_of(source.path, *size))) == (size, 50)
    assert note in " ".join(source.conversions)


@pytest.mark.parametrize("name", ["cut.mp4", "cut.mkv"])
def test_a_truncated_file_is_noticed(clip, tmp_path, name):
    footage.ffmpeg("-i", clip, "-c", "copy", "-movflags", "faststart", tmp_path / name)
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[: clip.stat().st_size * 2 // 3])
    with pytest.raises(MediaError, match=r"only \d+ of 50 frames"):
        normalise(tmp_path / name, tmp_path / "out.mp4")


def test_what_cannot_be_shown_rightly_is_refused_with_its_cause(clip, tmp_path):
    footage.ffmpeg("-i", clip, "-vf", "setparams=color_trc=smpte2084", tmp_path / "hdr.mp4")
    footage.ffmpeg("-f", "lavfi", "-i", "sine=d=1", tmp_path / "sound.mp4")
    (tmp_path / "clip.mp4").write_bytes(clip.read_bytes())
    (tmp_path / "list.mp4").write_text("ffconcat version 1.0\nfile clip.mp4\n")
    for name, excerpt, cause in [
        ("hdr.mp4", None, r"HDR video \(PQ\)"),
        ("sound.mp4", None, "holds no video"),
        ("list.mp4", None, "a playlist"),
        ("absent.mp4", None, "no such file"),
        (".", None, "a folder"),
        ("clip.mp4", Excerpt(start=1, duration=2), "lasts 2 s, so it has no part from 1 s to 3 s"),
    ]:
        with pytest.raises(MediaError, match=cause):
            normalise(tmp_path / name, tmp_path / "out.mp4", excerpt)
