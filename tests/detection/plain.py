"""Isolate-Detect and SSAID in plain float64 NumPy: slow, obvious, and sharing no code with the package."""

from collections import Counter

import numpy as np


def contrasts(x, s, e):
    """C for a kink on each of the days s + 1 to e - 1."""
    n = e - s + 1
    t = np.arange(n) - (n - 1) / 2
    part = x[s : e + 1]
    residuals = part - part.mean() - t * (t @ part) / (t @ t)
    h = residuals.cumsum().cumsum()[: n - 2]
    j = np.arange(2.0, n)
    v = j * (j - 1) * (n - j) * (n - j + 1) * (2 * j * (n - j + 1) - n + 1) / (6 * n * (n * n - 1))
    return np.abs(h) / np.sqrt(v)


def noise_sigma(x):
    bends = np.diff(x, 2)
    return 1.4826 * np.median(np.abs(bends - np.median(bends))) / np.sqrt(6)


def intervals(s, e, size, stride, counters):
    """The intervals to test in turn, advancing `counters` (right, left) past each that did not fire."""
    rights = [end for end in range(stride - 1, e, stride) if end > s] + [e]
    lefts = [start for start in range(size - stride, s, -stride) if start < e] + [s]
    while counters[0] < min(counters[1], len(rights) - 1):
        yield s, rights[counters[0]]
        counters[0] += 1
    while counters[1] < min(counters[0], len(lefts) - 1):
        yield lefts[counters[1]], e
        counters[1] += 1
    while counters[0] < len(rights) and counters[1] < len(lefts):
        yield s, rights[counters[0]]
        yield lefts[counters[1]], e
        counters[0] += 1
        counters[1] += 1


def threshold_pass(x, constant, stride):
    threshold = constant * noise_sigma(x) * np.sqrt(2 * np.log(len(x)))
    s, e, counters, found = 0, len(x) - 1, [0, 0], []
    while e - s > 2:
        for start, end in intervals(s, e, len(x), stride, counters):
            if end - start > 1 and (c := contrasts(x, start, end)).max() > threshold:
                b = start + 1 + int(c.argmax())
                break
        else:
            break
        found.append(b)
        if b > (s + e) / 2:
            e, counters = b, [counters[0], 0]
        else:
            s, counters = b + 1, [0, max(0, counters[1] - 1)]
    return sorted(found)


def fit(x, points):
    days = np.arange(len(x))
    knots = sorted({0, *points, len(x) - 1})
    hats = np.array([np.interp(days, knots, row) for row in np.eye(len(knots))])
    return np.linalg.solve(hats @ hats.T, hats @ x) @ hats


def criterion(size, residual, count):
    return size * np.log(residual / size) + (2 * count + 3) * np.log(size) ** 1.01


def sic(x, points):
    return criterion(len(x), ((x - fit(x, points)) ** 2).sum(), len(points))


def select(x, points):
    def strength(i):
        return contrasts(x, knots[i - 1], knots[i + 1])[knots[i] - knots[i - 1] - 1]

    knots = [0, *points, len(x) - 1]
    strengths = {knots[i]: strength(i) for i in range(1, len(knots) - 1)}
    order = []  # strongest first
    while strengths:
        at = knots.index(min(strengths, key=strengths.get))
        order.insert(0, knots.pop(at))
        del strengths[order[0]]
        strengths.update({knots[i]: strength(i) for i in (at - 1, at) if 0 < i < len(knots) - 1})
    # With a hinge for each point, one QR factorisation gives the RSS of all the nested sets.
    hinges = np.maximum(np.arange(len(x)) - np.array([0, *order])[:, None], 0)
    r = np.linalg.qr(np.vstack([np.ones(len(x)), hinges, x]).T, mode="r")
    residuals = (r[::-1, -1] ** 2).cumsum()[::-1][2:]
    return sorted(order[: np.argmin(criterion(len(x), residuals, np.arange(residuals.size)))])


def member_points(x):
    """Isolate-Detect as SSAID runs it, without the first pass."""
    return select(x, threshold_pass(x, 1.25, 10))


def isolate_detect(x):
    crowded = threshold_pass(x, 1.4, 3)
    return crowded if len(crowded) >= 100 else member_points(x)


def standardised(x):
    days = np.arange(len(x))
    residuals = x - np.polyval(np.polyfit(days, x, 1), days)
    return residuals / residuals.std(ddof=1)


def reconstructions(x, window):
    trajectory = np.array([x[i : i + window] for i in range(len(x) - window + 1)])
    u, strengths, v = np.linalg.svd(trajectory, full_matrices=False)
    days = np.add.outer(np.arange(len(trajectory)), np.arange(window)).ravel()
    parts = [np.bincount(days, np.outer(u[:, j], strengths[j] * v[j]).ravel()) for j in range(window)]
    return np.cumsum(parts, axis=0) / np.bincount(days)


def mode(values):
    tally = Counter(values)
    return min(tally, key=lambda value: (-tally[value], value))


def judge(members):
    """N, R2 and Omega3 of one group."""
    count = mode(map(len, members))
    qualified = np.array([points for points in members if len(points) == count])
    agreement = len(qualified) / len(members)
    if count == 0 or agreement < 0.5:
        return count, agreement, np.nan
    dates = [mode(column) for column in qualified.T]
    return count, agreement, np.quantile(np.sqrt(((qualified - dates) ** 2).mean(axis=1)), 0.75)


def grid_members(values, window, components, levels, size, seed):
    """Each member's change-points, by k, s and m."""
    signals = reconstructions(standardised(values), window)
    noises = np.random.default_rng(seed).standard_normal((size, len(values)))
    return [[[member_points(signals[k - 1] + s / 100 * noise) for noise in noises] for s in levels] for k in components]


def voters(members):
    """For each k, the members of its in-SNL groups."""
    return [[points for group in row if judge(group)[2] <= 3 for points in group] for row in members]


def vote(values, members):
    rows = voters(members)
    row_counts = [mode(len(points) for points in row if points) for row in rows if row]
    if not row_counts:
        return []
    count = mode(row_counts)
    columns = np.array([points for row in rows for points in row if len(points) == count]).T
    candidates = [mode(column) for column in columns], [round(column.mean()) for column in columns]
    return min((sorted(set(points)) for points in candidates), key=lambda points: sic(values, points))
