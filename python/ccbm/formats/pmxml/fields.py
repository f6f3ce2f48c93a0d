"""The elements of P6 XML as rows of XER tables."""

from collections.abc import Mapping

Fields = Mapping[str, tuple[str, ...]]

_OWNER = {"proj_id": ("ProjectObjectId",)}
_COSTS = {
    "target_cost": ("PlannedCost",),
    "act_cost": ("ActualCost", "ActualRegularCost"),
    "remain_cost": ("RemainingCost",),
}
_LAG_CALENDAR = {"sched_calendar_on_relationship_lag": ("RelationshipLagCalendar",)}

TABLES: Mapping[str, tuple[str, Fields]] = {
    "Project": (
        "PROJECT",
        {
            "proj_id": ("ObjectId",),
            "proj_short_name": ("Id", "Name"),
            "clndr_id": ("ActivityDefaultCalendarObjectId",),
            "plan_start_date": ("PlannedStartDate", "StartDate"),
            "scd_end_date": ("ScheduledFinishDate", "FinishDate"),
            "plan_end_date": ("MustFinishByDate",),
            "def_cost_per_qty": ("ActivityDefaultPricePerUnit",),
            "last_recalc_date": ("DataDate",),
            **_LAG_CALENDAR,
        },
    ),
    "ScheduleOptions": (
        "SCHEDOPTIONS",
        {
            **_OWNER,
            **_LAG_CALENDAR,
            "sched_outer_depend_type": ("IgnoreOtherProjectRelationships",),
            "sched_retained_logic": ("OutOfSequenceScheduleType",),
            "sched_progress_override": ("OutOfSequenceScheduleType",),
            "sched_lag_early_start_flag": ("StartToStartLagCalculationType",),
        },
    ),
    "Calendar": ("CALENDAR", {"clndr_id": ("ObjectId",), "default_flag": ("IsDefault",)}),
    "WBS": (
        "PROJWBS",
        {
            **_OWNER,
            "wbs_id": ("ObjectId",),
            "parent_wbs_id": ("ParentObjectId",),
            "wbs_name": ("Name",),
            "wbs_short_name": ("Code",),
        },
    ),
    "ActivityCodeType": ("ACTVTYPE", {"actv_code_type_id": ("ObjectId",), "actv_code_type": ("Name",)}),
    "ActivityCode": (
        "ACTVCODE",
        {
            "actv_code_id": ("ObjectId",),
            "actv_code_name": ("Description",),
            "short_name": ("CodeValue",),
            "parent_actv_code_id": ("ParentObjectId",),
        },
    ),
    "Code": ("TASKACTV", {"actv_code_type_id": ("TypeObjectId",), "actv_code_id": ("ValueObjectId",)}),
    "Activity": (
        "TASK",
        {
            **_OWNER,
            "task_id": ("ObjectId",),
            "task_code": ("Id",),
            "task_name": ("Name",),
            "task_type": ("Type",),
            "status_code": ("Status",),
            "wbs_id": ("WBSObjectId",),
            "clndr_id": ("CalendarObjectId",),
            "target_drtn_hr_cnt": ("PlannedDuration", "AtCompletionDuration"),
            "remain_drtn_hr_cnt": ("RemainingDuration",),
            "early_start_date": ("EarlyStartDate", "RemainingEarlyStartDate"),
            "early_end_date": (
                "EarlyFinishDate",
                "RemainingEarlyFinishDate",
                "FinishDate",
                "PlannedFinishDate",
            ),
            "restart_date": ("RemainingEarlyStartDate",),
            "reend_date": ("RemainingEarlyFinishDate",),
            "target_end_date": ("FinishDate", "PlannedFinishDate"),
            "act_start_date": ("ActualStartDate",),
            "act_end_date": ("ActualFinishDate",),
            "cstr_type": ("PrimaryConstraintType",),
            "cstr_date": ("PrimaryConstraintDate",),
            "cstr_type2": ("SecondaryConstraintType",),
            "cstr_date2": ("SecondaryConstraintDate",),
            "expect_end_date": ("ExpectedFinishDate",),
            "act_work_qty": ("ActualLaborUnits",),
            "remain_work_qty": ("RemainingLaborUnits",),
            "act_equip_qty": ("ActualNonLaborUnits",),
            "remain_equip_qty": ("RemainingNonLaborUnits",),
            "total_float_hr_cnt": ("TotalFloat",),
            "suspend_date": ("SuspendDate",),
            "resume_date": ("ResumeDate",),
            "external_early_start_date": ("ExternalEarlyStartDate",),
        },
    ),
    "Relationship": (
        "TASKPRED",
        {
            "task_id": ("SuccessorActivityObjectId",),
            "pred_task_id": ("PredecessorActivityObjectId",),
            "pred_type": ("Type",),
            "lag_hr_cnt": ("Lag",),
            "comments": ("Comments",),
        },
    ),
    "Resource": (
        "RSRC",
        {
            "rsrc_id": ("ObjectId",),
            "rsrc_name": ("Name",),
            "rsrc_short_name": ("Id",),
            "rsrc_type": ("ResourceType",),
            "clndr_id": ("CalendarObjectId",),
            "max_qty_per_hr": ("MaxUnitsPerTime",),
        },
    ),
    "ResourceRate": (
        "RSRCRATE",
        {
            "rsrc_id": ("ResourceObjectId",),
            "start_date": ("EffectiveDate",),
            "cost_per_qty": ("PricePerUnit",),
            "max_qty_per_hr": ("MaxUnitsPerTime",),
        },
    ),
    "ResourceAssignment": (
        "TASKRSRC",
        {
            "task_id": ("ActivityObjectId",),
            "rsrc_id": ("ResourceObjectId",),
            "remain_qty": ("RemainingUnits",),
            "target_qty": ("PlannedUnits",),
            "remain_qty_per_hr": ("RemainingUnitsPerTime",),
            "target_qty_per_hr": ("PlannedUnitsPerTime",),
            "restart_date": ("RemainingStartDate",),
            "reend_date": ("RemainingFinishDate",),
            "relag_drtn_hr_cnt": ("RemainingLag",),
            "cost_qty_link_flag": ("IsCostUnitsLinked",),
            **_COSTS,
        },
    ),
    "ActivityExpense": ("PROJCOST", {"task_id": ("ActivityObjectId",), **_COSTS}),
    "UDFType": (
        "UDFTYPE",
        {"udf_type_id": ("ObjectId",), "table_name": ("SubjectArea",), "udf_type_label": ("Title",)},
    ),
    "UDF": ("UDFVALUE", {"udf_type_id": ("TypeObjectId",), "udf_number": ("DoubleValue", "IntegerValue")}),
}
"""By the tag of an element: its table, and the elements that hold each field: the first filled counts."""

CODES: Mapping[str, Mapping[str, str]] = {
    "task_type": {
        "task dependent": "TT_Task",
        "resource dependent": "TT_Rsrc",
        "level of effort": "TT_LOE",
        "start milestone": "TT_Mile",
        "finish milestone": "TT_FinMile",
        "wbs summary": "TT_WBS",
    },
    "status_code": {"not started": "TK_NotStart", "in progress": "TK_Active", "completed": "TK_Complete"},
    "pred_type": {
        "finish to start": "PR_FS",
        "start to start": "PR_SS",
        "finish to finish": "PR_FF",
        "start to finish": "PR_SF",
    },
    "rsrc_type": {"material": "RT_Mat"},
    "table_name": {"activity": "TASK"},
    "sched_calendar_on_relationship_lag": {
        "predecessor activity calendar": "rcal_Predecessor",
        "successor activity calendar": "rcal_Successor",
        "project default calendar": "rcal_ProjDefault",
        "24 hour calendar": "rcal_24Hour",
    },
    "sched_outer_depend_type": {"1": "SD_None", "true": "SD_None"},
    "sched_retained_logic": {"retained logic": "Y"},
    "sched_progress_override": {"progress override": "Y"},
}
"""By field: the XER code for each of the XML's words."""
