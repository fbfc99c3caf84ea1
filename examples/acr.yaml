# ACR on a scale of the experiment's own, in two languages, with questionnaires and timed voting.
slug: acr
title: Bitrate ladder, ACR
method: acr
sandbox: true  # allows `vqa simulate`; leave it out of a real study
scale:
  low: 1
  high: 7
  labels: {1: {en: Unwatchable, lv: Neskatāma}, 7: {en: Flawless, lv: Nevainojama}}
vote_seconds: 10
questionnaires:
  before: [demographic]
  after:
    - name: noticed
      kind: multiple
      text: {en: "What did you notice?", lv: "Ko jūs pamanījāt?"}
      options: [{en: Blur, lv: Izplūdumu}, {en: Blocks, lv: Blokus}, {en: Nothing, lv: Neko}]
    - {name: comments, kind: text, text: {en: Comments, lv: Komentāri}, required: false}
sources:
  - {name: fractal, file: clips/fractal.mp4}
  - {name: carpet, file: clips/carpet.mp4}
  - {name: bars, file: clips/bars.mp4}
hrcs:
  - {name: 1000k, bitrate: 1M}
  - {name: 300k, bitrate: 300k}
  - {name: 100k, bitrate: 100k}
