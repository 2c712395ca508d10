# Frozen: every later release must read this file to the same model.
# Never edit it. A new version of the format gets a file of its own.
version: 1
name: Gearbox
description: Every key of version 1.
units: {time: month, wear: mm, cost: EUR}
environment:
  states: [calm, breezy, stormy]
  generator:
    - [-6,  1,  5]
    - [ 3, -7,  4]
    - [ 2,  6, -8]
  start: breezy
wear:
  rates: [0, 1.5, 2]
  limit: 1.25
inspection:
  rate: 4
  timing: independent
replacement: immediate
costs:
  preventive: [2, 3, 5]
  reactive: 10
  inspection: 0.2
  downtime: 30
discount:
  factor: 0.8
  basis: time
