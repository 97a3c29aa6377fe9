"""Each method in brief, keyed by its section of the results."""

from reports.blocks import Point

_ATWOOD = "Atwood, C. L. (2004). Review of Draft Report on LOCA Frequency Estimates by Expert Elicitation."
_CHENG = (
    "Cheng, D. (2009). Uncertainty Analysis of Large Risk Assessment Models with Applications to the Railway Safety "
    "and Standards Board Safety Risk Model. PhD thesis, University of Strathclyde, chapter {}."
)
_OPEN_PSA = "The Open-PSA Initiative. Open-PSA Model Exchange Format."

# The sections that end in one distribution for each panelist.
POOLED = ("questions", "bias", "risk", "models")
POOLING = Point(
    "Pooling and dissent",
    "The consensus averages the panelists’ percentiles, on the scale of the quantity. The full spread averages their "
    "distribution functions. In a panel of three or more, an outlier is anyone whose 90% interval does not overlap "
    "that of the consensus. On a log scale, so is anyone whose mean is at least 100 times the consensus mean or 10 "
    "times every other panelist’s. This rule is Riskpanel’s own, and the facilitator may override it with a reason. "
    "Outliers are never dropped from the consensus or the full spread.",
    [_ATWOOD],
)
METHODS = {
    "questions": Point(
        "Questions answered with percentiles",
        "A panelist’s distribution passes exactly through their stated percentiles. On the question’s scale it is "
        "piecewise linear in the normal score, so three percentiles on a log scale give a split lognormal. The mean "
        "depends on tails that nobody stated, so on a log scale it is given as a range. A derived question is "
        "computed for each panelist from a stratified sample of their other answers, and then pooled.",
        [_ATWOOD],
    ),
    "classical": Point(
        "Performance weights",
        "Panelists are scored on calibration questions, whose true values the facilitator knows. Calibration tests "
        "whether those values fell between the stated percentiles as often as they should. Information measures how "
        "narrow the answers are. Performance weights are proportional to the product of the two, and are zero where "
        "calibration is below a cut-off. Optimising chooses the cut-off at which the pool itself scores best. Own "
        "weights are set by the facilitator. This report does not give the true values.",
        ["Cooke, R. M. (1991). Experts in Uncertainty. Oxford University Press."],
    ),
    "bias": Point(
        "Bias and uncertainty",
        "Panelists rate each parameter’s bias b, uncertainty l and sensitivity s, and for each assumption the "
        "probability p that it is false and its effect q. With Ψ the product of 1 + p(q − 1), B the product of b to "
        "the power s, and U the sum of (s ln l)², the risk is lognormal with median Ψ × B × the model risk. Its mean "
        "is exp(U/8) times the median, and its 95% interval is a factor exp(√U) either way. A sum of contributions "
        "is approximated by the Fenton–Wilkinson lognormal, and checked by simulation.",
        [
            "Everdij, M. H. C., Blom, H. A. P. and Stroeve, S. H. (2006). Structured assessment of bias and "
            "uncertainty in Monte Carlo simulated accident risk. NLR-TP-2006-686.",
            "Everdij, M. H. C. and Blom, H. A. P. (2005). Bias and uncertainty modelling in accident risk "
            "assessment. HYBRIDGE deliverable D8.4.",
        ],
    ),
    "simulation": Point(
        "Assessment from model runs",
        "Each parameter is lognormal, as the panel rated it, and the output is the logarithm of the risk. First "
        "order takes slopes from runs that move one parameter at a time. Polynomial chaos fits Hermite polynomials "
        "to the runs by least squares, and samples the fit. The small-sample method fits a distribution to a few "
        "hundred random runs. An approximation is judged by its error on runs that were not used to fit it.",
        [
            "Nurdin, H. I. (2002). Mathematical Modelling of Bias and Uncertainty in Accident Risk Assessment. "
            "MSc report, University of Twente."
        ],
    ),
    "covariance": Point(
        "Covariance of precursors",
        "Panelists rate how strongly each precursor is correlated with underlying factors, and the correlations "
        "between precursors follow from those loadings. The time that a family of precursors could go without an "
        "event, with 1 chance in 20 of longer, fixes the standard deviation of its rate. That is shared among the "
        "family’s members, which keep their stated means.",
        [_CHENG.format(3)],
    ),
    "injuries": Point(
        "Injuries",
        "Each injury atom is an independent beta variable with the model’s mean and the panelist’s 99th percentile. "
        "A rule set combines the atoms of its hazards, so that worse hazards never give a lower chance of injury.",
        [_CHENG.format(4)],
    ),
    "risk": Point(
        "Risk of the scenario model",
        "The risk is the sum over scenarios of the cut set’s frequency times the harm that follows. Its mean and "
        "variance are computed exactly for each panelist. Its percentiles are simulated, with the same random "
        "numbers for every panelist, and the simulation is checked against the exact moments.",
        [_CHENG.format(5)],
    ),
    "fault_trees": Point(
        "Fault trees",
        "The probability of each top gate is computed from a binary decision diagram, at the means of the basic "
        "events. Where those are uncertain, they are sampled to give its distribution.",
        [_OPEN_PSA],
    ),
    "event_trees": Point(
        "Event trees",
        "A sequence is quantified from the conditions along the paths that lead to it, so that basic events which "
        "several fault trees share are counted once.",
        [_OPEN_PSA],
    ),
    "models": Point(
        "The panel’s judgements in a model",
        "Each panelist’s distributions take the place of the model’s own inputs where they were asked about them. "
        "The model is sampled for each panelist, and the results are pooled like the answers to a question.",
        [_ATWOOD],
    ),
}
