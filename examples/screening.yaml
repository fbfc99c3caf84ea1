# Vision screening before the test. `screening: [snellen, ishihara, pelli-robson]` gives the defaults.
slug: screening
title: ACR with vision screening
method: acr
sandbox: true  # allows `vqa simulate`; leave it out of a real study
screening:
  distance: blind-spot
  reuse_days: 30
  tests:
    - {test: snellen, pass_mark: 20/30, on_fail: stop}
    - {test: ishihara, on_fail: flag}
    - {test: pelli-robson, pass_mark: 1.5, on_fail: flag}
sources:
  - {name: fractal, file: clips/fractal.mp4}
  - {name: bars, file: clips/bars.mp4}
hrcs:
  - {name: 1000k, bitrate: 1M}
  - {name: 100k, bitrate: 100k}
