"""What the two agents say when a part that a user has swapped in gives a wrong answer."""

import numpy as np


def wrong_answer(part: str, answer: object, expected: str) -> ValueError:
    shown = f"an array of shape {answer.shape}" if isinstance(answer, np.ndarray) else repr(answer)
    return ValueError(f"{part} must return {expected}, and returned {shown:.80}")
