"""Kernels that tell which generators of a cone are extreme.

Vectors are rows of flat arrays of stored integers, in which a value below ``floor`` is ε.
See `exactmp.algebra.compiling` for how the kernels are run.
"""

from exactmp.algebra.compiling import Flat


def extreme_pairs(
    kept: Flat, cut: Flat, sides: int, values: Flat, winners: Flat, supports: Flat, floor: int,
    tails: Flat, heads: Flat, found: Flat,
) -> int:  # fmt: skip
    """List the pairs (g, h) whose combination on the newest hyperplane is extreme; count them.

    For each generator, ``values`` has both sides of each inequality, the newest last, and
    ``winners`` the coordinates that attain them, as bits. The test is local (Allamigeon, Gaubert
    and Goubault): a tight inequality is a hyperarc from the winners of its greater side to those
    of the other, and a vector is extreme if all of its support leads to one common coordinate.
    """
    count = 0
    for g in kept:
        for h in cut:
            row_g, row_h = g * sides, h * sides
            lift = values[row_g + sides - 2] - values[row_h + sides - 1]
            arcs, movable = 0, supports[g] | supports[h]
            for k in range(0, sides, 2):
                left_g, left_h = values[row_g + k], values[row_h + k] + lift
                right_g, right_h = values[row_g + k + 1], values[row_h + k + 1] + lift
                level = max(left_g, left_h)
                if level == max(right_g, right_h) and level >= floor:
                    tail = winners[row_g + k] * (left_g == level) | winners[row_h + k] * (
                        left_h == level
                    )
                    head = winners[row_g + k + 1] * (right_g == level)
                    tails[arcs], heads[arcs] = (
                        tail,
                        head | winners[row_h + k + 1] * (right_h == level),
                    )
                    arcs += 1
                    if not tail & (tail - 1):
                        movable &= ~tail
            if movable & (movable - 1):  # Two coordinates lead nowhere.
                continue
            common = remaining = supports[g] | supports[h]
            if movable:
                common = movable
            while remaining and common:
                reached, before = remaining & -remaining, 0
                remaining ^= reached
                while reached != before:
                    before = reached
                    for arc in range(arcs):
                        if not tails[arc] & ~reached:
                            reached |= heads[arc]
                common &= reached
            if common:
                found[2 * count], found[2 * count + 1] = g, h
                count += 1
    return count


def sift(points: Flat, width: int, floor: int, trusted: int, covered: Flat, kept: Flat) -> int:
    """List the rows that the others do not generate, and count them (thesis, Algorithm 2.1).

    The first ``trusted`` rows are known to be extreme. A first pass tests each other row against
    those kept so far, which is cheap as those are few; a second tests the survivors.
    """
    rows = len(kept)
    for row in range(rows):
        kept[row] = row
    for second in range(2):
        count = trusted
        for position in range(trusted, rows):
            row = kept[position]
            start, missing = row * width, 0
            for j in range(width):
                covered[j] = points[start + j] < floor
                missing += 1 - covered[j]
            for index in range(rows - position - 1 + count if second else count):
                other = kept[index if index < count else index - count + position + 1] * width
                # The greatest multiple of the other row that stays below this one.
                lift = -2 * floor
                for j in range(width):
                    if points[other + j] >= floor:
                        lift = min(lift, points[start + j] - points[other + j])
                if lift >= floor:
                    for j in range(width):
                        if not covered[j] and points[other + j] + lift == points[start + j]:
                            covered[j] = 1
                            missing -= 1
                    if not missing:
                        break
            if missing:
                kept[count] = row
                count += 1
        rows = count
    return rows
