"""Verifies a proof in exact integers. It shares no code with the solvers or the proof's builder.

docs/proofs.md gives the format and the argument for each step. Read `document`, `model`, `cases`,
`counting`, `patterns`, `prices` and `verifying`, in that order.
"""
