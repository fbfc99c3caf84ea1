# SDSCE: a programme in a stated order, with the reference alongside.
slug: sdsce
title: Packet loss, SDSCE
method: sdsce
sandbox: true  # allows `vqa simulate`; leave it out of a real study
programme:
  segments:
    - {source: fractal, hrc: clean}
    - {source: carpet, hrc: loss-2}
    - {source: bars, hrc: loss-0.25}
    - {source: fractal, hrc: loss-2}
    - {source: carpet, hrc: clean}
    - {source: bars, hrc: loss-2}
sources:
  - {name: fractal, file: clips/fractal.mp4}
  - {name: carpet, file: clips/carpet.mp4}
  - {name: bars, file: clips/bars.mp4}
hrcs:
  - {name: clean, bitrate: 2M}
  - {name: loss-0.25, bitrate: 2M, slices: 4, loss: {model: poisson, percent: 0.25, exact: true}}
  - {name: loss-2, bitrate: 2M, slices: 4, loss: {model: poisson, percent: 2, exact: true}}
