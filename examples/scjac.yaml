# Side by side on the seven-point scale. Each respondent gets 12 of the 18 pairs.
slug: scjac
title: Bitrate ladder, SCJAC
method: scjac
sandbox: true  # allows `vqa simulate`; leave it out of a real study
reference: true
pairs_per_respondent: 12
side_by_side: {fit: crop}  # or {monitors: 2} in a lab
sources:
  - {name: fractal, file: clips/fractal.mp4}
  - {name: carpet, file: clips/carpet.mp4}
  - {name: bars, file: clips/bars.mp4}
hrcs:
  - {name: 1000k, bitrate: 1M}
  - {name: 300k, bitrate: 300k}
  - {name: 100k, bitrate: 100k}
