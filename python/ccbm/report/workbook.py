"""The sheets of a plan's workbook that take an analysis of its scenarios."""

from ccbm.formats.table.writing import Rows, Value
from ccbm.model import Plan
from ccbm.report.charts.analysis import quick_analysis
from ccbm.text.answer import CONFIDENCES
from ccbm.text.words import confidence


def analysis_sheets(plan: Plan) -> dict[str, Rows]:
    """Each activity's criticality with its dates at a few confidences, and each risk's effect."""
    confidences = sorted({*CONFIDENCES, plan.beta} - {1})
    analysis = quick_analysis(plan, quantiles=confidences)
    ends = [f"{end} at {confidence(beta)}" for end in ("start", "finish") for beta in confidences]
    activities: list[list[Value]] = [["id", "name", "criticality", "correlation", *ends]]
    for activity, row in zip(plan.project.activities, analysis.activities, strict=True):
        times = (*(row.start_date or row.start).values(), *(row.finish_date or row.finish).values())
        activities.append(
            [row.id, activity.name, round(row.criticality, 3), round(row.correlation, 3), *times]
        )
    if not analysis.risks:
        return {"Criticality": activities}
    time = f"time added at {confidence(analysis.beta)}"
    risks: list[list[Value]] = [["risk", "probability", time, "mean time added", "mean cost added"]]
    for risk in analysis.risks:
        effects = (round(figure, 2) for figure in (risk.effect, risk.mean_effect, risk.cost))
        risks.append([risk.name, risk.probability, *effects])
    return {"Criticality": activities, "Risk effects": risks}
