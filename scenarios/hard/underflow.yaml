# A cost of 5.5e-167, which comes from lives far too unusual for plain sampling.
name: Underflow
environment:
  generator:
    - [0, 3.798e-5, 3.34e-5, 9.155e-4]
    - [1.497e-4, 0, 3.51e-7, 6.389e-5]
    - [3.401e-7, 1.669e-7, 0, 1.424e-4]
    - [1.399e-5, 1.903e-4, 6.839e-4, 0]
  start: 2
wear: {rates: [0, 0, 0, 9.828e-4], limit: 486.9}
inspection: {rate: 0.002524}
replacement: immediate
costs: {preventive: 0.7381, reactive: 345.7}
discount: {rate: 2.806e-4}
