"""The thesis's experiments. Each is a module or a package here, with a `STUDY`."""

# What each reproduces.
STUDIES = {
    "mechanism": "chapter 2's ratios and figures",
    "equilibria": "chapter 3's tables",
    "keywords": "chapter 4's synthetic experiments",
    "scheduling": "tables 5.3 and 5.4",
    "botticelli": "chapter 6's bidding trials",
    "marginal": "chapter 7's three market conditions",
    "heuristics": "tables 8.1 and 8.2",
    "hotel-prices": "chapter 9's prediction errors and run times",
    "robustness": "chapter 10's decision-theoretic and game-theoretic experiments",
}
