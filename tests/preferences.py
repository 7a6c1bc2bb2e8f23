"""A valid preference for every method, in terms of shares of the ranges, so that it fits any model."""

import numpy as np

RANGE_SCALED = [
    *("asf", "guess", "stom", "reference_direction", "goal", "nimbus", "rd", "modified_reference_point", "stem"),
    *("weighted_sum", "tchebycheff", "augmented_tchebycheff", "modified_tchebycheff"),
    *("epsilon_constraint", "hybrid", "lexicographic", "general"),
]
NEED_DUALS = ["spot", "iswt", "project"]


def preferences_for(method, driver, seed=0):
    random, names = np.random.default_rng(seed), driver.names
    ideal, nadir, current = (
        np.array(list(p.values())) for p in (driver.ideal, driver.nadir, driver.current.objectives)
    )
    span = np.where(np.isclose(nadir, ideal, rtol=1e-9, atol=0), 1, nadir - ideal)
    wish = ideal + random.uniform(0.1, 0.9, len(names)) * (nadir - ideal)
    weights = random.uniform(0.2, 1, len(names))
    looser = current + 0.3 * span
    classes = {name: ("worsen", bound) for name, bound in zip(names, looser, strict=True)} | {names[0]: "improve"}
    rates = dict(zip(names[1:], (weights * abs(span[0] / span))[1:], strict=True))
    by_keyword = {
        ("asf", "guess", "stom", "reference_direction"): {"reference_point": wish},
        ("goal",): {"goals": wish, "weights": weights},
        ("nimbus", "rd", "modified_reference_point", "stem"): {"classes": classes},
        ("weighted_sum",): {"weights": weights * (np.arange(len(names)) > 0), "normalize": True},
        ("tchebycheff", "augmented_tchebycheff", "modified_tchebycheff"): {"weights": weights},
        ("epsilon_constraint",): {"objective": names[0], "bounds": dict(zip(names[1:], looser[1:], strict=True))},
        ("hybrid",): {"weights": weights, "bounds": looser, "normalize": True},
        ("lexicographic",): {"order": names[::-1][:2], "tolerances": 0.2 * abs(span)},
        ("general",): {"max_weights": weights / abs(span), "reference_point": wish, "bounds": looser},
        ("spot", "project"): {"objective": names[0], "rates": rates},
        ("iswt",): {"objective": names[0], "worths": dict.fromkeys(names[1:], 3)},
    }
    return next(preferences for methods, preferences in by_keyword.items() if method in methods)
