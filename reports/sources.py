"""The sources that several methods cite."""

ATWOOD = "Atwood, C. L. (2004). Review of Draft Report on LOCA Frequency Estimates by Expert Elicitation."
CHENG = (
    "Cheng, D. (2009). Uncertainty Analysis of Large Risk Assessment Models with Applications to the Railway Safety "
    "and Standards Board Safety Risk Model. PhD thesis, University of Strathclyde, chapter {}."
)
OPEN_PSA = "The Open-PSA Initiative. Open-PSA Model Exchange Format."
