"""Isolate-Detect, compiled to run 320,000 times on one series. tests/detection/plain.py is the same method, slowly.

Three facts make it fast. Everything that it needs of a series is linear in that series, so a member's sums are the
signal's plus a multiple of the noise's (`members`, `scatter`), and a kink's `contrast` on any interval takes a few
operations. Nearly all intervals hold no kink, so they are ruled out eight at a time in single precision (`screening`,
on `ssaid_core.lanes`), and only suspects are tested exactly. And a member changes little from one noise level to
the next, so what was ruled out is remembered (`chains`).

`threshold` and `selection` are the method's two stages, built from those. `refining` moves knots for the consensus
vote. No shortcut changes an answer: each errs only toward testing an interval exactly.
"""
