# Pair comparison by forced choice: every pair of every source, in both orders, with a break.
slug: pc
title: Bitrate ladder, PC
method: pc
sandbox: true  # allows `vqa simulate`; leave it out of a real study
scale: comparison-2
pairs: all
breaks: {every_minutes: 5, seconds: 30}
sources:
  - {name: fractal, file: clips/fractal.mp4}
  - {name: carpet, file: clips/carpet.mp4}
  - {name: bars, file: clips/bars.mp4}
hrcs:
  - {name: 1000k, bitrate: 1M}
  - {name: 300k, bitrate: 300k}
  - {name: 100k, bitrate: 100k}
