"""Small XER and MS Project files, written from their formats' descriptions. Day 0 is Monday, 1 March 2027."""

import random
from datetime import date, datetime
from xml.sax.saxutils import escape

from ccbm.analysis.check import check
from ccbm.engine import Engine
from ccbm.formats import mspdi, pmxml, xer
from ccbm.formats.options import ReadOptions
from ccbm.methods.as_is import links_only
from ccbm.methods.validation import planned_activities

OFFICE = (("08:00", "12:00"), ("13:00", "17:00"))
FIVE_DAYS, SIX_DAYS, SEVEN_DAYS = range(2, 7), range(2, 8), range(1, 8)  # both formats count from Sunday, 1


def march(day, hour=8):
    return datetime(2027, 3, day, hour)


def read(data, **options):
    module = xer if data.startswith(b"ERMHDR") else pmxml if b"BusinessObjects" in data else mspdi
    return module.read_project(data, ReadOptions(file="file", **options))


def dates(project):
    """The start and finish of each activity on its planned duration."""
    engine = Engine(project, planned=True)
    return {a.id: (a.start_date, a.finish_date) for a in planned_activities(engine, links_only(engine))}


def days(data, **options):
    """The days of March on which each activity starts and finishes."""
    spans = dates(read(data, **options)).items()
    return {id: tuple((moment.date() - date(2027, 2, 28)).days for moment in span) for id, span in spans}


def said(data, **options):
    return "\n".join(check(read(data, **options)).warnings)


def p6_calendar(id, days=FIVE_DAYS, hours=OFFICE, exceptions=None, **more):
    def shifts(periods):
        return "".join(f"(0||{i}(s|{begin}|f|{end})())" for i, (begin, end) in enumerate(periods))

    week = "".join(f"\x7f\x7f  (0||{day}()({shifts(hours) if day in days else ''}))" for day in range(1, 8))
    special = "".join(
        f"(0||{i}(d|{(day - date(1899, 12, 30)).days})({shifts(periods)}))"
        for i, (day, periods) in enumerate((exceptions or {}).items())
    )
    data = f"(0||CalendarData()((0||DaysOfWeek()({week}))(0||Exceptions()({special}))))"
    usual = {"clndr_name": f"Calendar {id}", "clndr_type": "CA_Base", "day_hr_cnt": 8}
    return {"clndr_id": id, **usual, "clndr_data": data, **more}


def p6_task(id, days, **more):
    status = (
        "TK_Complete"
        if "act_end_date" in more
        else "TK_Active"
        if "act_start_date" in more
        else "TK_NotStart"
    )
    return {
        "task_id": id,
        "proj_id": 1,
        "wbs_id": 1,
        "clndr_id": 1,
        "task_code": f"A{id}",
        "task_name": f"Work {id}",
        "task_type": "TT_Task",
        "status_code": status,
        "target_drtn_hr_cnt": days * 8,
        "remain_drtn_hr_cnt": 0 if status == "TK_Complete" else days * 8,
        **more,
    }


def p6_link(before, after, type="FS", days=0):
    ends = {"task_id": after, "pred_task_id": before, "proj_id": 1, "pred_proj_id": 1}
    return {**ends, "pred_type": f"PR_{type}", "lag_hr_cnt": days * 8}


def p6_project(id=1, **more):
    dates = {"plan_start_date": march(1, 0), "last_recalc_date": march(1, 0)}
    return {"proj_id": id, "proj_short_name": f"P{id}", "clndr_id": 1, **dates, "export_flag": "Y", **more}


def p6(tasks, links=(), calendars=None, project=None, options=None, encoding="cp1252", **tables):
    """An XER file. Each row is a dict, and `tables` adds or replaces whole tables."""
    tables = {
        "PROJECT": [p6_project(**project or {})],
        "CALENDAR": calendars or [p6_calendar(1), p6_calendar(7, SEVEN_DAYS)],
        "SCHEDOPTIONS": [
            {"schedoptions_id": 1, "proj_id": 1, "sched_retained_logic": "Y", **(options or {})}
        ],
        "PROJWBS": [
            {"wbs_id": 1, "proj_id": 1, "proj_node_flag": "Y", "wbs_short_name": "W", "wbs_name": "Works"}
        ],
        "TASK": tasks,
        "TASKPRED": [{"task_pred_id": i, **link} for i, link in enumerate(links, 1)],
        **tables,
    }
    lines = ["ERMHDR\t20.12\t2027-02-15\tProject\tadmin\tadmin\tdb\tProject Management\tUSD"]
    for name, rows in tables.items():
        if columns := list({column: None for row in rows for column in row}):
            lines += [f"%T\t{name}", "\t".join(["%F", *columns])]
            lines += ["\t".join(["%R", *(_cell(row.get(column, "")) for column in columns)]) for row in rows]
    return "\r\n".join([*lines, "%E", ""]).encode(encoding)


def _cell(value):
    return f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else str(value).replace('"', '""')


def element(tag, value):
    """A dict is children, and a list repeats the tag."""
    if isinstance(value, list):
        return "".join(element(tag, item) for item in value)
    if isinstance(value, dict):
        return f"<{tag}>{''.join(element(*child) for child in value.items())}</{tag}>"
    return f"<{tag}>{value.isoformat() if isinstance(value, datetime) else escape(str(value))}</{tag}>"


P6_WORDS = {
    "TT_Task": "Task Dependent",
    "TT_Rsrc": "Resource Dependent",
    "TT_Mile": "Start Milestone",
    "TT_FinMile": "Finish Milestone",
    "TT_LOE": "Level of Effort",
    "TK_NotStart": "Not Started",
    "TK_Active": "In Progress",
    "TK_Complete": "Completed",
    "CS_MSOA": "Start On or After",
    "CS_MANDFIN": "Mandatory Finish",
    "PR_FS": "Finish to Start",
    "PR_SS": "Start to Start",
    "PR_FF": "Finish to Finish",
    "PR_SF": "Start to Finish",
}
P6_TAGS = {
    "task_id": "ObjectId",
    "task_code": "Id",
    "task_name": "Name",
    "wbs_id": "WBSObjectId",
    "clndr_id": "CalendarObjectId",
    "task_type": "Type",
    "status_code": "Status",
    "target_drtn_hr_cnt": "PlannedDuration",
    "remain_drtn_hr_cnt": "RemainingDuration",
    "act_start_date": "ActualStartDate",
    "act_end_date": "ActualFinishDate",
    "restart_date": "RemainingEarlyStartDate",
    "reend_date": "RemainingEarlyFinishDate",
    "cstr_type": "PrimaryConstraintType",
    "cstr_date": "PrimaryConstraintDate",
}
DAY_NAMES = ("Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday")


def p6_xml_calendar(id, days=FIVE_DAYS, names=DAY_NAMES, ends=("11:59", "16:59"), **more):
    times = [{"Start": f"{b}:00", "Finish": f"{e}:00"} for b, e in zip(("08:00", "13:00"), ends, strict=True)]
    week = [{"DayOfWeek": name, "WorkTime": times if i in days else ""} for i, name in enumerate(names, 1)]
    usual = {"ObjectId": id, "Name": f"Calendar {id}", "HoursPerDay": 8}
    return {**usual, "StandardWorkWeek": {"StandardWorkHours": week}, **more}


def p6_xml(tasks, links=(), calendars=None, beside=None, **project):
    """P6 XML of the rows that `p6` takes. `beside` holds the elements that stand outside the project."""
    activities = [
        {P6_TAGS[key]: P6_WORDS.get(value, value) for key, value in task.items() if key in P6_TAGS}
        | {key: value for key, value in task.items() if key[0].isupper()}
        for task in tasks
    ]
    relationships = [
        {
            "PredecessorActivityObjectId": link["pred_task_id"],
            "SuccessorActivityObjectId": link["task_id"],
            "Type": P6_WORDS[link["pred_type"]],
            "Lag": link["lag_hr_cnt"],
        }
        for link in links
    ]
    own = {"ObjectId": 1, "Id": "P1", "Name": "Works", "ActivityDefaultCalendarObjectId": 1}
    own |= {"PlannedStartDate": march(1, 0), "DataDate": march(1, 0), **project}
    body = {
        "Calendar": calendars or [p6_xml_calendar(1), p6_xml_calendar(7, SEVEN_DAYS)],
        **(beside or {}),
        "Project": {**own, "Activity": activities, "Relationship": relationships},
    }
    namespace = ' xmlns="http://xmlns.oracle.com/Primavera/P6/V19.12/API/BusinessObjects">'
    return element("APIBusinessObjects", body).replace(">", namespace, 1).encode()


def p6_crews(limits, demands):
    """The tables of labour with these `limits`, by name, and of (task, name, units) in `demands`."""
    return {
        "RSRC": [
            {"rsrc_id": i, "rsrc_name": name, "rsrc_type": "RT_Labor", "clndr_id": 1}
            for i, name in enumerate(limits, 1)
        ],
        "RSRCRATE": [
            {"rsrc_rate_id": i, "rsrc_id": i, "max_qty_per_hr": most, "start_date": datetime(2020, 1, 1)}
            for i, most in enumerate(limits.values(), 1)
            if most is not None
        ],
        "TASKRSRC": [
            {"taskrsrc_id": i, "task_id": task, "proj_id": 1, "rsrc_id": [*limits].index(name) + 1}
            | {"remain_qty": 8, "target_qty": 8, "remain_qty_per_hr": units, "target_qty_per_hr": units}
            for i, (task, name, units) in enumerate(demands, 1)
        ],
    }


def hours(count):
    return f"PT{count:g}H0M0S"


def ms_day(periods, **more):
    times = [{"FromTime": f"{begin}:00", "ToTime": f"{end}:00"} for begin, end in periods]
    return {
        **more,
        "DayWorking": int(bool(times)),
        **({"WorkingTimes": {"WorkingTime": times}} if times else {}),
    }


def ms_period(first, last):
    return {"FromDate": f"{first}T00:00:00", "ToDate": f"{last}T23:59:00"}


def ms_exception(first, last=None, periods=(), **more):
    return ms_day(periods, TimePeriod=ms_period(first, last or first), **{"Type": 1, **more})


def ms_calendar(uid, days=FIVE_DAYS, periods=OFFICE, exceptions=(), base=-1, **more):
    """One that has a base has no week of its own."""
    week = [ms_day(periods if day in days else (), DayType=day) for day in range(1, 8) if base == -1]
    head = {"UID": uid, "Name": f"Calendar {uid}", "IsBaseCalendar": int(base == -1), "BaseCalendarUID": base}
    return {**head, "WeekDays": {"WeekDay": week}, "Exceptions": {"Exception": list(exceptions)}, **more}


def ms_link(before, type="FS", days=0, **more):
    code = ["FF", "FS", "SF", "SS"].index(type)
    return {"PredecessorUID": before, "Type": code, "LinkLag": round(days * 4800), "LagFormat": 7, **more}


def ms_task(uid, days, *links, **more):
    links = [link if isinstance(link, dict) else ms_link(link) for link in links]
    usual = {"UID": uid, "Name": f"Work {uid}", "OutlineLevel": 1, "Duration": hours(days * 8)}
    return {**usual, **more, "PredecessorLink": links}


def ms(tasks, calendars=None, resources=(), assignments=(), **header):
    """An MS Project XML file."""
    body = {
        "StartDate": march(1),
        "CalendarUID": 1,
        "MinutesPerDay": 480,
        **header,
        "Calendars": {"Calendar": calendars or [ms_calendar(1), ms_calendar(7, SEVEN_DAYS)]},
        "Tasks": {"Task": [{"ID": row, **task} for row, task in enumerate(tasks, 1)]},
        "Resources": {"Resource": list(resources)},
        "Assignments": {"Assignment": [{"UID": i, **row} for i, row in enumerate(assignments, 1)]},
    }
    text = element("Project", body).replace(">", ' xmlns="http://schemas.microsoft.com/project">', 1)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}'.encode()


def network(count, seed, backward=True):
    """Activities as (id, days, calendar) and links as (before, after, type, days), on calendars 1 to 3.

    With `backward` there are leads and start-to-finish links, which can pull work before the start.
    """
    draw = random.Random(seed)
    tasks = [
        (i, draw.choice([0.5, 1, 2, 3, 5, 8, 13, 20]), draw.choice([1, 1, 2, 3])) for i in range(1, count + 1)
    ]
    lags = [0, 0, 0, 1, 2, 5] + [-1] * backward
    links = [
        (before, after, draw.choice(["FS"] * 5 + ["SS", "SS", "FF"] + ["SF"] * backward), draw.choice(lags))
        for after in range(2, count + 1)
        for before in draw.sample(
            range(max(after - 10 - count // 30, 1), after), min(after - 1, draw.randint(1, 2))
        )
    ]
    return tasks, links


HOLIDAYS = [
    date(year, month, day) for year in range(2027, 2032) for month, day in ((3, 26), (5, 3), (12, 25))
]
SITE = (("07:00", "12:00"), ("13:00", "18:00"))


def p6_network(count, seed, calendars=3, backward=True, **more):
    """A random network on a five-day office week, a six-day site week, and a seven-day week."""
    tasks, links = network(count, seed, backward)
    off = dict.fromkeys(HOLIDAYS, ())
    weeks = [
        p6_calendar(1, exceptions=off),
        p6_calendar(2, SIX_DAYS, SITE, off, day_hr_cnt=10),
        p6_calendar(3, SEVEN_DAYS),
    ]
    rows = [p6_task(id, length, clndr_id=min(calendar, calendars)) for id, length, calendar in tasks]
    return p6(rows, [p6_link(*link) for link in links], weeks, **more)


def ms_network(count, seed, calendars=3, backward=True):
    """The same network as `p6_network`."""
    tasks, links = network(count, seed, backward)
    off = [ms_exception(day) for day in HOLIDAYS]
    weeks = [ms_calendar(1, exceptions=off), ms_calendar(2, SIX_DAYS, SITE, off), ms_calendar(3, SEVEN_DAYS)]
    rows = [
        ms_task(
            id,
            length,
            *(ms_link(before, type, lag) for before, after, type, lag in links if after == id),
            CalendarUID=min(calendar, calendars),
            ActualDuration=hours(0),
            RemainingDuration=hours(length * 8),
            ConstraintType=0,
        )
        for id, length, calendar in tasks
    ]
    return ms(rows, weeks)
