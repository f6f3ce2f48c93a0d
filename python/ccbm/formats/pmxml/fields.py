"""The elements of P6 XML as rows of XER tables."""

from collections.abc import Mapping

Fields = Mapping[str, str | tuple[str, ...]]

TABLES = {
    "Project": "PROJECT",
    "ScheduleOptions": "SCHEDOPTIONS",
    "Calendar": "CALENDAR",
    "WBS": "PROJWBS",
    "ActivityCodeType": "ACTVTYPE",
    "ActivityCode": "ACTVCODE",
    "Code": "TASKACTV",
    "Activity": "TASK",
    "Relationship": "TASKPRED",
    "Resource": "RSRC",
    "ResourceRate": "RSRCRATE",
    "ResourceAssignment": "TASKRSRC",
    "ActivityExpense": "PROJCOST",
    "UDFType": "UDFTYPE",
    "UDF": "UDFVALUE",
}
"""The table of each tag."""

_OWNER = {"proj_id": "ProjectObjectId"}
_COSTS: Fields = {
    "target_cost": "PlannedCost",
    "act_cost": ("ActualCost", "ActualRegularCost"),
    "remain_cost": "RemainingCost",
}
_LAG_CALENDAR = {"sched_calendar_on_relationship_lag": "RelationshipLagCalendar"}

FIELDS: Mapping[str, Fields] = {
    "Project": {
        "proj_id": "ObjectId",
        "proj_short_name": ("Id", "Name"),
        "clndr_id": "ActivityDefaultCalendarObjectId",
        "plan_start_date": ("PlannedStartDate", "StartDate"),
        "scd_end_date": ("ScheduledFinishDate", "FinishDate"),
        "plan_end_date": "MustFinishByDate",
        "def_cost_per_qty": "ActivityDefaultPricePerUnit",
        "last_recalc_date": "DataDate",
        **_LAG_CALENDAR,
    },
    "ScheduleOptions": {
        **_OWNER,
        **_LAG_CALENDAR,
        "sched_outer_depend_type": "IgnoreOtherProjectRelationships",
        "sched_retained_logic": "OutOfSequenceScheduleType",
        "sched_progress_override": "OutOfSequenceScheduleType",
        "sched_lag_early_start_flag": "StartToStartLagCalculationType",
    },
    "Calendar": {"clndr_id": "ObjectId", "default_flag": "IsDefault"},
    "WBS": {
        **_OWNER,
        "wbs_id": "ObjectId",
        "parent_wbs_id": "ParentObjectId",
        "wbs_name": "Name",
        "wbs_short_name": "Code",
    },
    "ActivityCodeType": {"actv_code_type_id": "ObjectId", "actv_code_type": "Name"},
    "ActivityCode": {
        "actv_code_id": "ObjectId",
        "actv_code_name": "Description",
        "short_name": "CodeValue",
        "parent_actv_code_id": "ParentObjectId",
    },
    "Code": {"actv_code_type_id": "TypeObjectId", "actv_code_id": "ValueObjectId"},
    "Activity": {
        **_OWNER,
        "task_id": "ObjectId",
        "task_code": "Id",
        "task_name": "Name",
        "task_type": "Type",
        "status_code": "Status",
        "wbs_id": "WBSObjectId",
        "clndr_id": "CalendarObjectId",
        "target_drtn_hr_cnt": ("PlannedDuration", "AtCompletionDuration"),
        "remain_drtn_hr_cnt": "RemainingDuration",
        "early_start_date": ("EarlyStartDate", "RemainingEarlyStartDate"),
        "early_end_date": (
            "EarlyFinishDate",
            "RemainingEarlyFinishDate",
            "FinishDate",
            "PlannedFinishDate",
        ),
        "restart_date": "RemainingEarlyStartDate",
        "reend_date": "RemainingEarlyFinishDate",
        "target_end_date": ("FinishDate", "PlannedFinishDate"),
        "act_start_date": "ActualStartDate",
        "act_end_date": "ActualFinishDate",
        "cstr_type": "PrimaryConstraintType",
        "cstr_date": "PrimaryConstraintDate",
        "cstr_type2": "SecondaryConstraintType",
        "cstr_date2": "SecondaryConstraintDate",
        "expect_end_date": "ExpectedFinishDate",
        "act_work_qty": "ActualLaborUnits",
        "remain_work_qty": "RemainingLaborUnits",
        "act_equip_qty": "ActualNonLaborUnits",
        "remain_equip_qty": "RemainingNonLaborUnits",
        "total_float_hr_cnt": "TotalFloat",
        "suspend_date": "SuspendDate",
        "resume_date": "ResumeDate",
        "external_early_start_date": "ExternalEarlyStartDate",
    },
    "Relationship": {
        "task_id": "SuccessorActivityObjectId",
        "pred_task_id": "PredecessorActivityObjectId",
        "pred_type": "Type",
        "lag_hr_cnt": "Lag",
        "comments": "Comments",
    },
    "Resource": {
        "rsrc_id": "ObjectId",
        "rsrc_name": "Name",
        "rsrc_short_name": "Id",
        "rsrc_type": "ResourceType",
        "clndr_id": "CalendarObjectId",
        "max_qty_per_hr": "MaxUnitsPerTime",
    },
    "ResourceRate": {
        "rsrc_id": "ResourceObjectId",
        "start_date": "EffectiveDate",
        "cost_per_qty": "PricePerUnit",
        "max_qty_per_hr": "MaxUnitsPerTime",
    },
    "ResourceAssignment": {
        "task_id": "ActivityObjectId",
        "rsrc_id": "ResourceObjectId",
        "remain_qty": "RemainingUnits",
        "target_qty": "PlannedUnits",
        "remain_qty_per_hr": "RemainingUnitsPerTime",
        "target_qty_per_hr": "PlannedUnitsPerTime",
        "restart_date": "RemainingStartDate",
        "reend_date": "RemainingFinishDate",
        "relag_drtn_hr_cnt": "RemainingLag",
        "cost_qty_link_flag": "IsCostUnitsLinked",
        **_COSTS,
    },
    "ActivityExpense": {"task_id": "ActivityObjectId", **_COSTS},
    "UDFType": {"udf_type_id": "ObjectId", "table_name": "SubjectArea", "udf_type_label": "Title"},
    "UDF": {"udf_type_id": "TypeObjectId", "udf_number": ("DoubleValue", "IntegerValue")},
}
"""By the tag of an element: the element that holds each field. Of several, the first filled one counts."""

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
