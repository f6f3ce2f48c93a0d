"""The codes of the format, and the custom fields in which an exported plan says what its tasks are."""

NAMESPACE = "http://schemas.microsoft.com/project"

LINK_TYPES = ("FF", "FS", "SF", "SS")
"""By their codes."""

CONSTRAINTS = ("ASAP", "ALAP", "MSO", "MFO", "SNET", "SNLT", "FNET", "FNLT")
"""By their codes."""
START_AFTER, FINISH_AFTER = CONSTRAINTS.index("SNET"), CONSTRAINTS.index("FNET")

DAYS, ELAPSED_DAYS = 7, 8
ELAPSED_FORMATS = frozenset(code + estimated for code in (4, 6, 8, 10, 12, 20) for estimated in (0, 32))
PERCENT_FORMATS = frozenset((19, 20, 51, 52))

ESTIMATE_FIELDS = ("188743783", "188743784", "188743785")
"""Duration1 to Duration3: optimistic, likely, pessimistic."""

ID_FIELD, MODE_FIELD, ROLE_FIELD, HANDOFF_FIELD = "188743731", "188743734", "188743737", "188743740"
"""Text1 to Text4. The last has the UIDs of the predecessors that only the plan gave to a task."""

WORK_FIELD, EFFORT, DURATION = "188743743", "effort", "duration"
"""Text5, in a team's export: one of these words and the rest of a `StatedWork`, such as
"effort 1.5 2400 1.4 3:0.4:0.8"."""

LEFT_FIELD = "188743746"
"""Text6, of running work: the minutes that were written as left, and the factors of their range."""

SHAPE_FIELD = "188743747"
"""Text7: the distribution of the estimate, unless it is triangular between its extremes."""

EXPORTED_FIELD, EXPORTED_ALIAS = "188743955", "ccbm duration"
"""Duration4: the Duration as it was written, by which an edit shows."""

ALIASES = {
    ID_FIELD: "ccbm id",
    MODE_FIELD: "ccbm mode",
    ROLE_FIELD: "ccbm role",
    HANDOFF_FIELD: "ccbm after",
    WORK_FIELD: "ccbm work",
    LEFT_FIELD: "ccbm left",
    SHAPE_FIELD: "ccbm distribution",
}
BUFFER, JUNCTION = "buffer", "link"
"""Roles of tasks that are no activities. A junction carries a link that MS Project cannot hold directly."""

INACTIVE, EXTERNAL, HEADING = "inactive", "external", "heading"
"""Roles that only the reader gives. A heading is a summary task with nothing beneath it."""

NAME_FIELD, LIMIT_FIELD = "205520904", "205520905"
"""Text1 and Text2 of a resource: its name where MS Project would refuse it, and `NO_LIMIT`."""

HEADS_FIELD, PEOPLE, EQUIPMENT = "205520926", "people", "equipment"
"""Text3, in a team's export: one of these words and, for part time, the head count in each period. A resource
with no limit has its least availability in their place."""

RESOURCE_ALIASES = {NAME_FIELD: "ccbm name", LIMIT_FIELD: "ccbm limit", HEADS_FIELD: "ccbm team"}
NO_LIMIT = "none"
NOBODY = -65535
"""The UID of the resource of a task that has none."""
