"""The package's members in the plain version's form."""


def member_lists(members):
    """For each group, the change-points of each member that was run."""
    return [
        [members.points[at : at + count].tolist() for at, count in zip(*group, strict=True) if count >= 0]
        for group in zip(members.firsts, members.counts, strict=True)
    ]
