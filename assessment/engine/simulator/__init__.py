"""Assessment of a slow simulator from a few hundred runs (Nurdin 2002).

The simulator is the user's own program, which Riskpanel never executes. `simulation` is only the results' key.

Two modules lie below the `bias` package, because a sweep's slopes replace the rated sensitivities there: `runs` and
`sweep`. They know nothing of ratings, and must import neither `bias` nor the rest of this package. All the other
modules lie above `bias`, because runs are planned and fitted around the panel's ratings:

    runs, sweep  ←  bias  ←  design  ←  plans, surrogates, small_sample, advice  ←  method, status

So this file must import nothing.
"""
