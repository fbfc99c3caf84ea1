"""The browser's memory while a 30-minute programme plays, against the size of its file. Needs the test extra."""

import os
import subprocess
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests import footage
from tests.browser import chromium
from tests.browser.visitor import Visitor
from tests.installation import Installation, descendants

_FASTER = "() => { const video = document.querySelector('video'); video.playbackRate = 16; return video.currentTime; }"


def browser_megabytes() -> float:
    pids = [str(pid) for pid, command in descendants(os.getpid()).items() if "chrom" in command]
    sizes = subprocess.run(["ps", "-o", "rss=", "-p", ",".join(pids)], capture_output=True, text=True).stdout
    return sum(map(int, sizes.split())) / 1000


def main(site: Installation) -> None:
    noise = site.folder.parent / "noise.mp4"  # few frames, but ones that cannot be compressed
    footage.ffmpeg(
        "-f", "lavfi", "-i", "color=gray:s=480x270:r=1:d=60,noise=alls=60:allf=t", "-preset", "ultrafast", noise
    )
    study = {"slug": "long", "title": "Long", "method": "sscqe", "training": 0, "hrcs": [{"name": "x", "crf": 30}]}
    segments = [{"source": "noise", "hrc": "reference"}] * 30
    file = site.write(study | {"sources": [{"name": "noise", "file": str(noise)}], "programme": {"segments": segments}})
    site.start("load", file, "--open").wait()  # it takes minutes
    site.serve()
    (programme,) = site.export("long", "composites.json")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium.find(playwright), args=chromium.FLAGS)
        visitor = Visitor(browser.new_context(), site, "long")
        visitor.press("I agree, start")
        before = peak = browser_megabytes()
        visitor.press("Start")
        visitor.page.get_by_role("slider").press("End")
        visitor.playing()
        while visitor.page.evaluate(_FASTER) < programme["duration"] - 30:
            peak = max(peak, browser_megabytes())
            visitor.page.wait_for_timeout(500)
    size = programme["bytes"] / 1e6
    print(
        f"file {size:.0f} MB; the browser grew by at most {peak - before:.0f} MB, {(peak - before) / size:.2f} of that"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder, "data")) as installation:
        main(installation)
