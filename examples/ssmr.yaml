# SSMR: three passes, of which the first does not count.
slug: ssmr
title: Packet loss, SSMR
method: ssmr
sandbox: true  # allows `vqa simulate`; leave it out of a real study
reference: true
sources:
  - {name: fractal, file: clips/fractal.mp4}
  - {name: carpet, file: clips/carpet.mp4}
  - {name: bars, file: clips/bars.mp4}
hrcs:
  - {name: clean, bitrate: 2M}
  - {name: loss-0.25, bitrate: 2M, slices: 4, loss: {model: poisson, percent: 0.25, exact: true}}
  - {name: loss-2, bitrate: 2M, slices: 4, loss: {model: poisson, percent: 2, exact: true}}
