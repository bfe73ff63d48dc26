"""Four-vectors as tuples, which live in registers, and a small linear solver."""

import math

from guidance.core.math.elementary import sqrt
from guidance.core.records import Floats, Matrix

Vector = tuple[float, float, float, float]


def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]


def norm(a: Vector) -> float:
    return sqrt(dot(a, a))


def length(array: Floats) -> float:
    total = 0.0
    for k in range(len(array)):
        total += array[k] * array[k]
    return sqrt(total)


def scaled(a: Vector, factor: float) -> Vector:
    return (a[0] * factor, a[1] * factor, a[2] * factor, a[3] * factor)


def moved(a: Vector, step: float, direction: Vector) -> Vector:
    """a + step * direction."""
    return (
        a[0] + step * direction[0],
        a[1] + step * direction[1],
        a[2] + step * direction[2],
        a[3] + step * direction[3],
    )


def times(a: Vector, b: Vector) -> Vector:
    return (a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3])


def over(a: Vector, b: Vector) -> Vector:
    return (a[0] / b[0], a[1] / b[1], a[2] / b[2], a[3] / b[3])


def unit(a: Vector) -> Vector:
    return scaled(a, 1.0 / norm(a))


def tangents(point: Vector) -> tuple[Vector, Vector, Vector]:
    """An orthonormal basis of the unit sphere's tangent space: the quaternion `point` times i, j and k."""
    w, x, y, z = point
    return (-x, w, z, -y), (-y, -z, w, x), (-z, y, -x, w)


def eliminate(system: Matrix) -> None:
    """Make the augmented `system` diagonal, with row pivoting. A singular one becomes non-finite."""
    size = len(system)
    for column in range(size):
        pivot = column
        for row in range(column + 1, size):
            if abs(system[row, column]) > abs(system[pivot, column]):
                pivot = row
        for k in range(size + 1):
            system[column, k], system[pivot, k] = system[pivot, k], system[column, k]
        for row in range(size):
            if row != column:
                factor = system[row, column] / system[column, column]
                for k in range(column, size + 1):
                    system[row, k] -= factor * system[column, k]


def solve_linear(system: Matrix) -> Vector:
    """Solve the 4 by 5 augmented `system`, in place."""
    eliminate(system)
    return (
        system[0, 4] / system[0, 0],
        system[1, 4] / system[1, 1],
        system[2, 4] / system[2, 2],
        system[3, 4] / system[3, 3],
    )


def read(array: Floats) -> Vector:
    return (array[0], array[1], array[2], array[3])


def write(array: Floats, vector: Vector) -> None:
    for k in range(4):
        array[k] = vector[k]


def copy_into(copy: Floats, source: Floats) -> None:
    for k in range(len(source)):
        copy[k] = source[k]


def fill(array: Floats, value: float) -> None:
    for k in range(len(array)):
        array[k] = value


def multiply(first: Matrix, second: Matrix, product: Matrix) -> None:
    """Write the product of two square matrices."""
    size = len(product)
    for row in range(size):
        for column in range(size):
            total = 0.0
            for k in range(size):
                total += first[row, k] * second[k, column]
            product[row, column] = total


def fill_matrix(matrix: Matrix, value: float) -> None:
    for row in range(len(matrix)):
        fill(matrix[row], value)


def copy_matrix(copy: Matrix, source: Matrix) -> None:
    for row in range(len(source)):
        copy_into(copy[row], source[row])


def cholesky(matrix: Matrix) -> bool:
    """Replace the lower triangle by its factor. False if the matrix is not positive definite."""
    for column in range(len(matrix)):
        for row in range(column, len(matrix)):
            total = matrix[row, column]
            for k in range(column):
                total -= matrix[row, k] * matrix[column, k]
            matrix[row, column] = sqrt(total) if row == column else total / matrix[column, column]
        if not 0.0 < matrix[column, column] < math.inf:
            return False
    return True


def solve_lower(lower: Matrix, vector: Floats) -> None:
    """Solve a lower triangular system by forward substitution, in place."""
    for row in range(len(lower)):
        for k in range(row):
            vector[row] -= lower[row, k] * vector[k]
        vector[row] /= lower[row, row]


def add_congruent(total: Matrix, outer: Matrix, inner: Matrix, product: Matrix) -> None:
    """Add `outer` times `inner` times the transpose of `outer`. `product` is scratch."""
    size = len(outer)
    for row in range(size):
        for column in range(size):
            product[row, column] = 0.0
            for k in range(size):
                product[row, column] += outer[row, k] * inner[k, column]
    for row in range(size):
        for column in range(size):
            for k in range(size):
                total[row, column] += product[row, k] * outer[column, k]


def add_outer(total: Matrix, columns: Matrix, column: int, variance: float) -> None:
    """Add the covariance of an error along that column."""
    for row in range(len(columns)):
        for other in range(len(columns)):
            total[row, other] += variance * columns[row, column] * columns[other, column]
