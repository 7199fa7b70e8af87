"""Chapter 10's figures. Its plots are lost, so for normal prices there is only the prose."""

# Table 10.3's lines, as one field of an Outcome over another. Columns are in the order of
# `Bidding.counts`.
MEASURES = {
    "score": ("score", "seats"),
    "utility": ("utility", "seats"),
    "cost": ("cost", "seats"),
    "penalty": ("penalty", "seats"),
    "clients without a trip": ("at_home", "seats"),
    "rooms bid for": ("bids", "seats"),
    "mean bid": ("offered", "bids"),
    "hotel bonus": ("bonus", "seats"),
    "rooms won": ("won", "seats"),
    "rooms unused": ("unused", "seats"),
    "cost of a room": ("cost", "won"),
}
DECISION_THEORETIC = (
    (863, 859, 742, 847, 799, 850, 488, 499),
    (1935, 1838, 1420, 1811, 1619, 1830, 1805, 1902),
    (1071, 979, 677, 964, 819, 980, 1316, 1402),
    (383, 348, 251, 309, 237, 331, 229, 234),
    (1.60, 2.01, 3.40, 2.20, 2.89, 2.09, 2.48, 2.28),
    (11.0, 10.7, 6.3, 6.3, 5.8, 6.8, 42.2, 35.5),
    (270, 187, 187, 292, 233, 280, 106, 125),
    (400, 389, 292, 383, 324, 390, 378, 422),
    (6.7, 6.2, 4.6, 5.8, 5.1, 5.9, 9.3, 9.6),
    (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.2, 1.3),
    (159.6, 159.0, 147.4, 166.5, 160.5, 166.0, 140.9, 145.6),
)
GAME_THEORETIC = (
    (981, 999, 899, 954, 938, 948, 652, 617),
    (2057, 2007, 1708, 1885, 1796, 1904, 2386, 2397),
    (1075, 1007, 808, 931, 857, 955, 1734, 1779),
    (437, 418, 287, 345, 272, 375, 338, 358),
    (1.13, 1.33, 2.53, 1.90, 2.34, 1.75, 0.64, 0.60),
    (10.8, 10.7, 6.3, 6.3, 5.9, 6.8, 42.1, 35.5),
    (274, 188, 187, 292, 234, 281, 106, 125),
    (435, 426, 354, 400, 371, 404, 518, 536),
    (7.6, 7.1, 5.5, 6.1, 5.7, 6.3, 12.5, 12.5),
    (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.9, 1.8),
    (142.4, 142.4, 147.8, 152.6, 151.5, 152.8, 138.3, 142.8),
)

# Table 10.2, in seconds.
MAKING_SCENARIOS = (9.0, 8.8, 9.4, 9.0, 7.0, 7.0, 2.3, 8.7)
MAKING_BIDS = (1.6, 1.7, 1.0, 1.1, 5.3, 4.7, 10.2, 1.5)

# Section 10.7: the means and the standard deviations. The good hotel comes first, as in HOTELS.
PREDICTED_PRICES = (212, 227, 227, 210, 109, 126, 126, 107), (50, 41, 41, 49, 47, 37, 37, 46)
CLEARING_PRICES = (198, 186, 187, 197, 91, 98, 100, 91), (50, 56, 54, 50, 41, 33, 32, 40)
PRICE_GAP = 197

# Sections 10.5, 10.6 and 10.8, by sigma and lambda.
_HEDGERS_LEAD = "both SAAs and AverageMU lead"
RANKINGS = {
    (20, 0): "both SAAs, TargetMU* and BidEvaluator* lead",
    (80, 0): _HEDGERS_LEAD,
    (100, 0): _HEDGERS_LEAD,
    (20, -40): "the four target bidders lead, and SAABottom > SAATop",
    (20, 40): "TargetMU* and BidEvaluator* lead, and SAATop > SAABottom",
    (80, -40): "both SAAs lead, with AverageMU near them",
    (80, -20): "much as in the game-theoretic setting, but for AverageMU, which does well",
    (80, 40): "both SAAs lead, with AverageMU near them",
}
# Section 10.5.2, at a sigma of 100: the rooms bid for, and the rooms won.
AT_SIGMA_100 = {"TargetMU*": (5.8, 4.8), "BidEvaluator*": (7.4, 5.2)}
