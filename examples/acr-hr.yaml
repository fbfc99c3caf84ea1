# ACR with hidden references and the acceptability scale (2D-MOS), under three models of packet loss.
slug: acr-hr
title: Packet loss, three models
method: acr-hr
acceptability: true
sandbox: true  # allows `vqa simulate`; leave it out of a real study
sources:
  - {name: fractal, file: clips/fractal.mp4}
  - {name: carpet, file: clips/carpet.mp4}
  - {name: bars, file: clips/bars.mp4}
hrcs:
  - {name: clean, bitrate: 2M}
  - {name: poisson-1, bitrate: 2M, loss: {model: poisson, percent: 1}}
  - {name: gaussian-2, bitrate: 2M, loss: {model: gaussian, percent: 2, deviation: 0.5}}
  - {name: uniform-5, bitrate: 2M, loss: {model: uniform, percent: 5, spread: 2}}
