"""Findings about the allowance for what real projects meet."""

from ccbm.text.catalogue import error, note

ENTRIES = {
    "no-worst-case": error(
        "beta = 1 cannot be promised, because the allowance has no largest value",
        "use a beta below 1, such as 0.99, or take the worst case of the ranges alone ({--allowance:none})",
    ),
    "record": note(
        "By {file}, the next project takes {median:.2f} times its planned length, with a sigma of "
        "{sigma:.2f}. The allowance is the part of that which the ranges do not give."
    ),
    "record-reading": note("In the allowance's record: {remark}"),
    "very-early": note("These past projects ended so early that they count as less extreme: {projects}."),
}
