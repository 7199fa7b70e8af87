"""Linear algebra for the kernels, on matrices too small to repay a call to LAPACK."""

from optimizers.kernels.compiled import Floats, kernel


@kernel
def invert(matrix: Floats, pivots: Floats) -> None:
    """In place, by Gauss and Jordan. It must be positive definite. `pivots` is a scratch row."""
    size = len(matrix)
    for step in range(size):
        scale, matrix[step, step] = 1 / matrix[step, step], 1.0
        for column in range(size):
            pivots[column] = matrix[step, column] * scale
        for row in range(size):
            factor, matrix[row, step] = matrix[row, step], 0.0
            for column in range(size):
                matrix[row, column] -= factor * pivots[column]
        for column in range(size):
            matrix[step, column] = pivots[column]
