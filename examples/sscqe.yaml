# SSCQE: a programme of every source under every HRC, each segment shown twice.
slug: sscqe
title: Changing bitrate, SSCQE
method: sscqe
sandbox: true  # allows `vqa simulate`; leave it out of a real study
programme: {twice: true}
sources:
  - {name: fractal, file: clips/fractal.mp4}
  - {name: carpet, file: clips/carpet.mp4}
  - {name: bars, file: clips/bars.mp4}
hrcs:
  - {name: 1000k, bitrate: 1M}
  - {name: 300k, bitrate: 300k}
  - {name: 100k, bitrate: 100k}
