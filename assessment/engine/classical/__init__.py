"""Performance weights: Cooke's classical model (Cooke 1991, Experts in Uncertainty).

`answers` turns a study's rows into the arrays of `items`, and `scoring` finds the scores and weights from those.
`first_answers` finds the rows that are scored. `weighted` then pools each question, and `robustness` repeats the
scoring with something left out. `weights` hands the weights to every other method.
"""
