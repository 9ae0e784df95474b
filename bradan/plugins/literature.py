"""The publications that the built-in methods follow, as reports list them under References."""

SSCS_2012 = (
    "Standing Scientific Committee on Salmon (2012) The status of Irish salmon stocks in 2011 with "
    "precautionary catch advice for 2012. Report to Inland Fisheries Ireland"
)
ICES_2012 = (
    "ICES (2012) Advice to NASCO on Atlantic salmon from the Northeast Atlantic, as reprinted in "
    "Appendix II of Standing Scientific Committee on Salmon (2012)"
)
WHITE_2016 = (
    "White et al. (2016), on natural variability in the conservation limits of Irish rivers. ICES "
    "Journal of Marine Science"
)
PREVOST_2003 = (
    "Prévost et al. (2003) Setting biological reference points for Atlantic salmon stocks: "
    "transfer of information from data-rich to sparse-data situations by Bayesian hierarchical "
    "modelling. ICES Journal of Marine Science 60"
)
CHAPUT_2005 = (
    "Chaput et al. (2005) Provision of catch advice taking account of non-stationarity in "
    "productivity of Atlantic salmon (Salmo salar L.) in the Northwest Atlantic. ICES Journal of "
    "Marine Science 62: 131-143"
)
CHAPUT_2015 = (
    "Chaput (2015) Considerations for defining reference points for Atlantic Salmon that conform "
    "to the Precautionary Approach. Canadian Science Advisory Secretariat Research Document "
    "2015/074"
)
FORSETH_2013 = (
    "Forseth et al. (2013), on management targets for Norwegian salmon rivers, as applied in the "
    "public scripts of Vitenskapelig råd for lakseforvaltning (VRL), October 2025"
)
