"""The risk of a fault-tree and event-tree model, for each panelist and pooled (Cheng 2009, chapter 5).

`model` collects the scenarios once. From it and one panelist's belief, `exact` gives the mean and the variance, and
`sampling` gives the percentiles, by a separate route that checks them. `explanation` and `curves` add the detail.
`subtasks` divides that work among workers, and `method` pools what they return.
"""
