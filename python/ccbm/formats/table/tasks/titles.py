"""The titles that planners give their columns and sheets, the most telling first."""

from ccbm.formats.table.headers import Vocabulary
from ccbm.formats.table.progress import TITLES as PROGRESS_TITLES


def _combined(firsts: str, lasts: str) -> list[str]:
    return [f"{first} {last}" for last in lasts.split(",") for first in firsts.split(",")]


_FILLERS = (
    "card effort efforts task tasks activity activities job estimate estimated estimates est time "
    "duration dur case value scenario dauer zeit vorgang duree tache duracion tiempo tarea actividad "
    "duracao tempo tarefa atividade durata attivita duur taak длительность оценка"
)
_ID = (
    "id, task id, activity id, task code, activity code, code, act id, job id, task no, activity no, "
    "task number, activity number, task #, activity #, task ref, identifier, item code, item id, seq, ref, "
    "ref no, reference, key, issue key, issue id, nr, no, number, num, #, item no, s no, sr no, sl no, row, "
    "row id, line, uid, n, nummer, vorgangsnummer, vorgangs nr, kennung, numero, codigo, codice, "
    "clave de incidencia, vorgangsschlussel, cle de ticket, chave do item, "
    "identifiant, lp, ид, номер, код, 编号, 序号, 标识号, 任务编号, 作业代码, 番号"
)
_NAME = (
    "name, task name, activity name, title, summary, description, desc, work package, work item, "
    "zusammenfassung, resumo, deliverable, vorgangsname, bezeichnung, beschreibung, arbeitspaket, nom, "
    "libelle, designation, intitule, nombre, descripcion, nome, descricao, descrizione, naam, taaknaam, "
    "omschrijving, nazwa, nazwa zadania, название, название задачи, наименование, наименование работ, "
    "任务名称, 名称, 作业名称, 工作名称, タスク名, 作業名"
)
_LABEL = (
    "task, activity, tasks, activities, job, item, step, operation, vorgang, aufgabe, aktivitat, tache, "
    "activite, tarea, actividad, tarefa, atividade, attivita, taak, activiteit, zadanie, задача, работа, "
    "任务, 工作, タスク"
)
_POINTS = {
    "optimistic": (
        "optimistic, optimist, opt, best, min, minimum, low, shortest, lower, lower bound, "
        "optimistisch, optimistische, optimiste, optimista, otimista, ottimistica, ottimistico, "
        "minimal, minimale, minima, minimo, optymistyczny, оптимистическая, оптимистичная, 乐观时间, "
        "乐观工期, 乐观, 最乐观时间, 楽観値"
    ),
    "likely": (
        "likely, most likely, ml, realistic, most probable, probable, most like, wahrscheinlich, "
        "wahrscheinliche, wahrscheinlichste, realistisch, realistische, plus probable, realiste, "
        "mas probable, mais provavel, provavel, piu probabile, probabile, waarschijnlijk, "
        "meest waarschijnlijk, наиболее вероятная, вероятная, 最可能时间, 最可能工期, 最可能, 最頻値, "
        "typical, nominal, normal"
    ),
    "pessimistic": (
        "pessimistic, pessimist, pess, pes, worst, max, maximum, high, longest, upper, upper bound, "
        "pessimistisch, pessimistische, pessimiste, pesimista, pessimista, pessimistica, pessimistico, "
        "maximal, maximale, maxima, maximo, pesymistyczny, пессимистическая, пессимистичная, 悲观时间, "
        "悲观工期, 悲观, 最悲观时间, 悲観値"
    ),
    "p10": "p10, 10%, 10th percentile",
    "p50": "p50, 50%, 50th percentile, median",
    "p90": "p90, 90%, 90th percentile",
    "distribution": "distribution, dist, distribution type, verteilung, distribucion, distribuicao",
    "percentiles": "percentiles",
    "values": "values, observations, observed, samples",
}
_DURATION = (
    "duration, dur, durations, original duration, planned duration, orig dur, od, plan duration, "
    "scheduled duration, base duration, dauer, duree, duracion, duracao, durata, duur, doorlooptijd, "
    "czas trwania, varaktighet, varighed, varighet, kesto, sure, durasi, длительность, продолжительность, "
    "工期, 持续时间, 原定工期, 計画工期, 期間, 所要日数, 기간, المدة, estimate, estimated, est, time, "
    "time required, length, expected, planned days, planned hours, planned weeks, mean, average, days, "
    "working days, work days, business days, calendar days, no of days, number of days, # days, # of days, "
    "days required, weeks, months, hours, hrs, wks, tage, arbeitstage, wochen, jours, semaines, dias, "
    "semanas, giorni, dagen, дни, 天数, 日数, baseline duration, tiempo, tempo, temps, zeit, czas, "
    "original estimate, time estimate, time estimated, estimated time"
)
_PREDECESSORS = (
    "predecessors, predecessor, immediate predecessors, immediate predecessor, predecessor details, "
    "predecessor ids, predecessor id, predecessor code, predecessor codes, predecessor list, preds, pred, "
    "pred id, pred ids, depends on, depends, dependencies, dependency, dependency ids, dependent on, deps, "
    "depends on id, depends on ids, preceded by, preceding, precedence, precedents, precedent, "
    "prerequisites, prerequisite, prereq, prereqs, after, follows, blocked by, previous, prior, requires, "
    "predecessor names, predecessor name, predecesors, predecesor, predecessores, vorganger, vorgaenger, "
    "abhangigkeiten, abhangig von, predecesseurs, predecesseur, antecedents, anteriorites, anterieures, "
    "predecesoras, predecesora, predecesores, precedentes, precedente, dependencias, depende de, "
    "predecessoras, predecessora, predecessori, voorgangers, voorganger, voorafgaande taken, poprzedniki, "
    "предшественники, предшественник, 前置任务, 紧前工作, 紧前作业, 先行タスク, 先行作業, "
    "inward issue link (blocks), blocked by (dependencies), waiting on, waits for, is blocked by"
)
_SUCCESSORS = (
    "successors, successor, immediate successors, immediate successor, successor details, successor ids, "
    "successor id, successor code, succs, succ, followed by, blocks, next, nachfolger, successeurs, "
    "sucesoras, sucesores, sucessoras, successori, opvolgers, последователи, 后续任务, 紧后工作, 後続タスク, "
    "outward issue link (blocks), blocking, blocking (dependencies), dependents, dependants, unblocks, "
    "required by, precedes"
)
_LINK = {
    "link_type": (
        "link type, rel type, relationship type, relationship, relation, relation type, "
        "dependency type, dep type, predecessor type, pred type, logic, anordnungsbeziehung"
    ),
    "lag": "lag, lags, lead lag, lag lead, link lag, predecessor lag, offset, zeitabstand, decalage, desfase",
}
_RESOURCE = (
    "resources, resource, resource names, resource name, resource ids, resource id, required resources, "
    "resources required, resources needed, resource required, resource needed, resource requirements, "
    "assigned resources, demands, resource initials, ressourcen, ressource, ressourcennamen, ressources, "
    "noms ressources, recursos, recurso, nombres de los recursos, nomes dos recursos, risorse, "
    "nomi risorse, resourcenamen, zasoby, ресурсы, названия ресурсов, 资源, 资源名称, リソース名, crew, "
    "crews, who, assigned to, assignee, assignees, trade, role, roles, 자원"
)
_UNITS = (
    "resource units, units required, resource qty, resource quantity, resource demand, crew size, demand, "
    "units, allocation, % allocation, allocation %"
)

TARGETS = Vocabulary(
    {
        "due": (
            "due, deadline, due date, deadline date, due by, due on, date due, finish by, must finish by, "
            "fecha de vencimiento, date d echeance, finish no later than, need by, need by date, fallig, "
            "fallig am, falligkeit, falligkeitsdatum, frist, stichtag, echeance, date limite, fecha limite, "
            "prazo, data limite, scadenza, крайний срок, 截止日期, 截止时间, 期限"
        ),
        "project": "project, project name, projekt, projet, proyecto, projeto, progetto, проект, 项目名称, "
        "project id, project code",
        "weight": "weight, priority weight, gewichtung, poids, peso",
    }
)
"""Columns that are looked for only among those that `TASKS` leaves."""

TASKS = Vocabulary(
    {
        "id": _ID,
        "name": _NAME,
        "label": _LABEL,
        "mode": (
            "mode, mode name, mode id, mode no, execution mode, option, alternative, modus, modo, variante"
        ),
        "duration": _DURATION,
        **_POINTS,
        "max_people": "max people, maximum people, max persons, max team size, max crew, max staff",
        "effort": "effort, work, work effort, aufwand, arbeit, charge, travail, 工数, 工时",
        "points": "story points, story point, story point estimate, points, sprint points, points estimate",
        "unit": "duration unit, duration units, time unit, unit, uom, einheit",
        "predecessors": _PREDECESSORS,
        "successors": _SUCCESSORS,
        **_LINK,
        "from_event": "start node, from node, i node, node i, start event, from event, tail event, "
        "tail node, tail",
        "to_event": "end node, to node, j node, node j, finish node, end event, to event, head event, "
        "head node, head",
        "resources": _RESOURCE,
        "owner": (
            "owner, owners, responsible, person, people, lead, members, team member, team members, member, "
            "project lead, staff member, staff members, resourcing, employee, assigned, workers, staff, "
            "pic, person in charge, responsible person, responsibility, verantwortlich, verantwortlicher, "
            "zustandig, bearbeiter, responsable, responsables, responsavel, responsaveis, responsabile, "
            "persona asignada, eigenaar, исполнитель, ответственный, 负责人, 担当, 担当者, 담당자"
        ),
        "skill": "required skill, required skills, skill, skills, skill required, skills required, "
        "skill needed, skills needed, required role, role required, role needed",
        "units": _UNITS,
        "outline_level": (
            "outline level, wbs level, indent level, gliederungsebene, niveau hierarchique, "
            "nivel de esquema, nivel da estrutura de topicos, livello struttura, overzichtsniveau, "
            "уровень структуры, 大纲级别, level, indent, nivel, niveau, ebene"
        ),
        "wbs": (
            "outline number, wbs, wbs code, wbs id, wbs no, wbs number, wbs #, psp, psp code, edt, eap, "
            "сдр, id wbs"
        ),
        "parent": "parent id, parent, parent key, epic link",
        "phase": "phase, phase name, stage, epic, epic name, section, workstream, fase, etapa, 阶段",
        "is_summary": "is summary, summary task, sammelvorgang, recapitulative, resumen",
        "milestone": "milestone, is milestone, meilenstein, jalon, hito, marco",
        "type": "task type, activity type, issue type, work item type, type, typ, tipo",
        "active": "active, aktiv, actif, activo, ativo",
        "scheduling": "task mode, vorgangsmodus, mode tache, modo de tarea, modo da tarefa",
        "start": (
            "start, start date, planned start, planned start date, scheduled start, begin, begin date, "
            "anfang, beginn, startdatum, debut, date de debut, comienzo, inicio, fecha de inicio, inizio, "
            "начало, 开始时间, 開始日, plan start, target start, target start date"
        ),
        "finish": (
            "finish, finish date, end, end date, planned finish, planned end, planned finish date, "
            "planned end date, scheduled finish, ende, enddatum, fin, date de fin, fecha de fin, termino, "
            "fine, einde, окончание, 完成时间, 終了日, plan finish, plan end, target end, target end date"
        ),
        "not_before": (
            "not before, start no earlier than, start not before, snet, release date, release time, "
            "available from, earliest start, earliest start date"
        ),
        "finish_not_before": "finish not before, finish no earlier than, fnet",
        "latest": "latest start, late start, ls, earliest finish",
        "constraint_type": "constraint type, primary constraint, constraint",
        "constraint_date": "constraint date, primary constraint date",
        "calendar": "calendar name, calendar",
        "probability": "probability, probability %, chance, likelihood",
        "if": "if, only if, if risk, condition",
        "tool_duration": "tool duration",
        "starts_work": "starts work",
        "upkeep": "upkeep",
        "mandatory": "mandatory date",
        **PROGRESS_TITLES,
        **dict.fromkeys((*TARGETS.roles, "cost"), ()),
    },
    _FILLERS.split(),
    {
        "predecessors": r"^(?!.*\b(type|lag|count|number of|float|date|factor)).*(predec|preced|depend[ei]|"
        r"prereq|vorganger|poprzedni)",
        "complete": r"^(complet\w+ (pct|percent\w*)|(pct|percent\w*) complet\w+)$",
        "optimistic": r"\bop?timist|\bbest case",
        "pessimistic": r"\bpess?imist|\bworst case",
        "likely": r"\bmost likely",
        "duration": r"^(?!.*(remain|actual|varia|crash|unit|type|project|%)).*(\bdura[tc]|dauer\b|\bduree|"
        r"drtn)",
    },
    ("duration", "optimistic", "likely", "pessimistic", "p10", "p50", "p90", "effort", "start", "finish"),
)
KEY_ROLES = ("id", "wbs", "label", "name")  # by which a row may be named, the best first
LINK_ROLES = ("predecessors", "successors")
ACTUAL_DATES = ("actual_start", "actual_finish", "expected_finish")
DATE_ROLES = ("start", "finish", "not_before", "finish_not_before", "constraint_date", *ACTUAL_DATES)
THREE_POINTS = ("optimistic", "likely", "pessimistic")
MIDDLE_ROLES = ("likely", "p50", "duration", "effort")
POINT_ROLES = (("optimistic", "p10"), MIDDLE_ROLES, ("pessimistic", "p90"))
DURATION_ROLES = ("duration", "optimistic", "likely", "pessimistic", "p10", "p50", "p90", "values", "effort")

# Parts of titles. They settle nothing alone, and only hint at what a column's content may mean.
START = r"start|begin|anfang|debut|inici|inizi|comienzo|mulai|начал|开始|開始|시작|\b(from|von|desde|es)\b"
FINISH = (
    r"finish|\bend|\bfi[nm]e?\b|termin|selesai|оконч|заверш|结束|完成|終了|종료|\b(to|until|bis|hasta|"
    r"stop)\b"
)
DUE = r"\bdue\b|deadline|\btarget\b|fallig|frist|echeance|prazo|limite|vencim|scadenza|截止|期限|срок"
LINK = r"depend|pred|succ|link|logic|block|after|antece|abhang|vorg|предш|завис|依赖|依存|前置|先行|선행"
FIRST_EVENT = r"^(from|i|von|desde|source)$|node|event|\bn[oe]u?do?\b|knoten"
SECOND_EVENT = r"^(to|j|nach|hasta|target)$|node|event|\bn[oe]u?do?\b|knoten"
REMAINING = r"\bremain"
A_PERIOD = r"^(week|day|month|quarter|year|woche|tag|semaine|jour|semana|dia|mes)( (no|nr|number|#))?$"
PEOPLE = r"owner|respons|assign|member|\bteam|\blead\b|verantw|负责|担当|담당"
SOMETHING_ELSE = (
    r"\b(actual|reale?s?|reel\w*|ist|created?|creation|updated?|modified|viewed|resolved|late|latest|l[sf]|"
    r"float|slack|lag|remain\w*|spent|crash\w*|varian\w*|std|priorit\w*|prio|status|percent|progress|"
    r"completed?|completion|costs?|price|rate|budget|weight|project|skills?|risk\w*|notes?|comments?|"
    r"remarks?|sprint|points|parent|padre|pai|level|qty|quantity|url)\b|%|факт|实际|実績|실제|父|上级|親"
)
"""The titles of columns whose content looks like that of a role, and means something else."""

_AWAY = "leave, vacation, holiday, holidays, pto, away, absent, absence, time off, off, urlaub"
RESOURCES = Vocabulary(
    {
        "id": "id, resource id, code, resource code, initials",
        "name": f"name, person, employee, team member, member, full name, {_RESOURCE}, team, description, "
        "nom, nombre, nome, naam, bezeichnung, название",
        "capacity": (
            "capacity, max units, maximum units, max units time, units available, number available, "
            "available capacity, available quantity, max capacity, budget, available units, available, "
            "capacities, limit, max, maximum, units, quantity, qty, count, headcount, "
            "amount, number, fte, size, supply, kapazitat, anzahl, max einheiten, verfugbar, capacite, "
            "capacite max, capacidad, capacidad maxima, cantidad, capacidade, quantidade, capacita, "
            "capaciteit, aantal, количество, 数量, 最大单位"
        ),
        "kind": "kind, type, art, typ, tipo",
        "renewable": "renewable, is renewable",
        "rate": "rate, day rate, daily rate, cost per day, hourly rate, cost per hour, std rate, "
        "standard rate, daily cost, hourly cost, cost rate, weekly rate, monthly rate, tagessatz, "
        "stundensatz",
        "fee": "cost use, cost per use, fee per use, call out fee",
        "rate_unit": "rate type, rate unit, rate basis, per, unit, billing",
        "from": "from, available from, first day, joins, join date, joining date, start date, starts, since",
        "until": "until, available until, available to, last day, leaves, leaving date, end date, to",
        "workweek": "working week, work week, workweek, working days, work days, workdays, days worked",
        "availability": "availability, availability %, % availability, % available, part time, "
        "verfugbarkeit, allocation, allocation %, % allocation, % time",
        "period_availability": "period availability",
        "time": "hours per month, monthly hours, days per month, days per week, days a week, "
        "working days per week, days week, hours per week, hours a week, hours week, hrs week, "
        "hrs per week, h week, weekly hours, hours per day, hours a day, hours day, daily hours, "
        "contracted hours, contract hours, working hours, hours, wochenstunden, heures par semaine",
        "days_off": "day off, days off, non working day, non working days, off days, free day",
        "away": _combined(_AWAY, "from, start, start date, dates, "),
        "away_until": _combined(_AWAY, "until, to, end, end date"),
        "skills": "skills, skill, skill set, can do, qualifications, competences, competencies",
    },
    ["resource", "total", "per"],
    {"time": r"^(h|hrs?|hours?|std|days?) (per |a |pro )?(w|wk|week|day|month|woche)$"},
)
_ACTIVITIES = (
    "activities, affected activities, affected tasks, activities affected, tasks affected, activity ids, "
    "task ids, activity id, task id, affects, applies to, impacted activities, impacted tasks, tasks, "
    "activity, task, affected activity, affected task, members, vorgange, taches, tareas, actividades"
)
RISKS = Vocabulary(
    {
        "name": "risk, name, event, title, description, risiko, risque, riesgo, id",
        "probability": "probability, prob, probability %, likelihood, likelihood %, chance, chance %, p, "
        "wahrscheinlichkeit, probabilite, probabilidad, probabilidade",
        "activities": _ACTIVITIES,
        "duration": "impact, impact %, delay, duration, days, auswirkung, retard, impacto",
        "cost": "cost, costs, kosten, cost likely, likely cost, cost most likely, most likely cost, cost "
        "impact",
        "cost_min": "cost min, min cost, cost minimum, minimum cost, cost optimistic, optimistic cost, cost "
        "low",
        "cost_max": "cost max, max cost, cost maximum, maximum cost, cost pessimistic, pessimistic cost, "
        "cost high",
        "applies": "applies",
        "unit": "unit, units, time unit",
        "closed": "closed, date closed, closed on, closed date, closure date",
        "mitigation": "mitigation",
        "mitigation_cost": "mitigation cost, mitigation price",
        **{
            f"mitigated_{role}": f"mitigated {role}"
            for role in ("probability", "impact", "distribution", "percentiles", "values")
        },
        "mitigation_bought": "mitigation bought",
        "status": "status, state, statut, estado",
        "type": "type, kind, threat opportunity, threat or opportunity",
        **_POINTS,
    },
    ["risk", "event", "impact", "delay", "schedule", "time", "duration", "case", "extra"],
)
CAUSES = Vocabulary(
    {
        "name": "common cause, cause, name, factor, driver, group, description, id",
        "correlation": "correlation, rho, correlation coefficient, korrelation, correlacion",
        "activities": _ACTIVITIES,
    }
)
WEATHER = Vocabulary(
    {
        "name": "name, weather, event, type, kind",
        "months": "months, month, season",
        "probability": "probability, probability %, chance, chance %, share of days lost, % days lost",
        "activities": _ACTIVITIES,
    }
)
LINKS = Vocabulary(
    {
        "predecessors": f"{_PREDECESSORS}, from, source",
        "successors": f"{_SUCCESSORS}, to, target, task id, activity id, task code, task, activity, id",
        "link_type": _LINK["link_type"] + ", type",
        "lag": _LINK["lag"],
    },
    ["task", "activity", "id"],
)
ASSIGNMENTS = Vocabulary(
    {
        "activity": "task id, activity id, task code, task, activity, task name, activity name",
        "resources": _RESOURCE,
        "units": _UNITS + ", quantity, qty, amount",
    }
)
SETTINGS = Vocabulary(
    {
        "format": "format",
        "name": "name, project, title",
        "start": "start, start date, starts, begin, startdatum, beginn, debut, date de debut, inicio",
        "workweek": "working week, work week, workweek, working days, work days, workdays",
        "holidays": "holidays, holiday, days off, feiertage",
        "hours_per_day": "hours per day, hours a day, working hours per day",
        "unit": "unit, time unit",
        "time_step": "time step",
        "allowance_sigma": "allowance sigma",
        "allowance_median": "allowance median",
        "allowance_projects": "allowance projects, allowance record",
        "status_date": "status date, data date",
        "retained_logic": "retained logic",
        "rates_left_out": "rates left out",
        "overhead": "overhead, overheads, daily overhead, overhead per day",
    },
    ["project"],
)
_WHO = "who, person, employee, resource, resource name, team member, member, staff, owner, wer, mitarbeiter"
_FIRST_DAY = "date, dates, from, start, start date, first day, datum, fecha, day"
_LAST_DAY = "until, to, end, end date, last day, bis, finish, finish date, till, through, thru"
LEAVE = Vocabulary(
    {
        "who": f"{_WHO}, name, crew",
        "from": f"{_FIRST_DAY}, von, first day off, first day away, off from, away from, from date",
        "until": f"{_LAST_DAY}, last day off, last day away, to date",
        "back": "back, back on, back at work, return, returns, return date, returning, first day back",
        "days": "days, number of days, no of days, working days, total days, days off, duration, length, "
        "weeks, hours",
        "units": "units, how many",
        "status": "status, state, approval, approval status, approved, decision",
        "type": "type, kind, half day, portion, part of day",
    },
    ["leave", "request"],
)
HOLIDAYS = Vocabulary(
    {
        "date": f"{_FIRST_DAY}, holiday, holidays",
        "until": _LAST_DAY,
        "who": _WHO,
        "name": "name",
        "units": "units, how many",
        "calendar": "calendar",
        "hours": "working times",
    },
    ["holiday"],
)
SHEETS = Vocabulary(
    {
        "tasks": (
            "tasks, task, activities, activity, vorgange, aufgaben, taches, tareas, actividades, tarefas, "
            "taken"
        ),
        "resources": "resources, resource, rsrc, capacities, capacity, budgets, resources and budgets, "
        "crews, people, team, staff, team members, employees, skills, skill matrix, skills matrix, rates, "
        "ressourcen, ressources, recursos, risorse, ресурсы, 资源",
        "leave": "leave, annual leave, absences, absence, time off, vacations, vacation, pto, urlaub, "
        "conges, sick leave, sickness, away, out of office, ooo",
        "risks": "risks, risk, risk register, risk events, risiken, risques, riesgos, riscos",
        "causes": "common causes, common cause, causes, correlations",
        "weather": "weather, wetter",
        "links": "links, dependencies, relationships, predecessors, taskpred, logic",
        "assignments": "assignments, assignment, taskrsrc, demands",
        "settings": "settings, setup, parameters, config, project, project info, einstellungen, parametres",
        "holidays": (
            "holidays, holiday, days off, public holidays, feiertage, jours feries, festivos, feriados"
        ),
        "calendars": "calendars",
        "notes": "notes",
        "results": "who does what, handoffs, targets, chances, priorities",
    },
    ["table", "table1", "list", "sheet"],
    {
        "leave": r"\b(leave|absences?|vacations?|pto|time off|urlaub|abwesenheit\w*|vacances|vacaciones|"
        r"ausencias)\b",
        "holidays": r"\bholidays\b",
    },
)
