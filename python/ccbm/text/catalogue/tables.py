"""Findings about task tables. `items` is what `Reading.report` has gathered for one entry."""

from ccbm.text.catalogue import error, note, question, warning

_OTHER_UNIT = "{--duration-unit} overrules this."

ENTRIES = {
    # Accounting for columns and sheets
    "unread-columns": question(
        "the column{titles:/s} {titles:allquoted} {titles:is/are} not understood, and may change the answer, "
        "since {titles:it speaks/they speak} of {subjects}",
        "give {titles:it a title/them titles} from the manual's page on tables",
    ),
    "unread-sheet": question(
        'the sheet "{sheet}" is not understood, and may change the answer, since it speaks of {subject}',
        "name it and its columns as the manual's page on tables does",
    ),
    "sheet-lacks-columns": question(
        'the sheet "{sheet}" cannot be read without columns for {needs}', "give its columns those titles"
    ),
    "scored-risks": question(
        'the sheet "{sheet}" gives its risks scores, and a plan needs probabilities',
        "write each as 30% or 0.3",
    ),
    "other-task-sheet": question(
        'the sheets "{sheet}" and {others:quoted} all hold activities',
        "give the sheets one header, and each row an id of its own, to plan them together",
    ),
    "unread-setting": question(
        'the setting "{title}" is not understood, and speaks of {subject}', "use one of {known:all}"
    ),
    "all-answers": question("the first answer to each of these questions lets the table be read"),
    "leave-out": question("the table can be read without the faulty cells", "correct them"),
    "columns-ignored": note("{where} are ignored: {items:all}."),
    "sheets-ignored": note("These sheets are ignored: {items}."),
    "sheets-joined": note("These sheets have one header, and are read as one table: {items}."),
    "sheet-read-as": note('The sheet "{sheet}" is read as the {kind}.'),
    "column-by-content": note('The column "{title}" is read as {meaning}: {reason}.'),
    "column-by-word": note("These columns are recognised by one word only: {items}."),
    "column-not-needed": warning('Nothing in this table needs "{title}" as {role}.'),
    # Finding the table
    "bad-cell": error("{fault}"),
    "no-sheet": error('there is no sheet "{sheet}"{hint}', "leave {--sheet} out, or name one of: {sheets}"),
    "no-rows": error(
        "the table has a header and no rows", "add a row for each activity, or give other {--rows}"
    ),
    "only-resources": error(
        "this is a table of resources", "name the task table, and give this one with {--resources}"
    ),
    "unknown-role": error('a column cannot be read as "{role}"{hint}', "give {--column} one of {roles:all}"),
    "unknown-title": error(
        'no column is headed "{title}"{hint}', "give {--column} the title as it is written"
    ),
    "painted-chart": error(
        "there is nothing to plan: this is a Gantt chart whose bars are painted or marked in cells",
        'add the columns "duration" and "predecessors", or "start" and "finish", to the left of the chart',
    ),
    "no-id-column": question("no column of ids or names is recognised{others}", 'add a column headed "id"'),
    "no-duration-column": question(
        "no column of durations is recognised{others}", 'head one "duration", with its unit'
    ),
    "rows-outside": note(
        "These rows are outside the table and are left out: {items}.", "{--rows} names the rows to read."
    ),
    "figures-outside": question(
        "these rows hold figures, but seem to be outside the table: {items}", "move them to another sheet"
    ),
    # Rows
    "no-id": error("{what} has no id", "give it one"),
    "id-twice": error("{what} is used twice (also at {other})", "give each its own{hint}"),
    "ids-from-column": note('The ids are taken from the column "{title}".'),
    "ids-are-row-numbers": note(
        "There is no id column: links count the rows below the header from 1, as in MS Project."
    ),
    "ids-by-project": note(
        'Ids repeat from project to project, so each begins with its project, as in "{example}".'
    ),
    "headings": note("These rows are taken for headings and left out: {items}."),
    "totals": note("Rows of totals are left out: {items}."),
    "inactive": note("Inactive rows are left out, and finish-to-start links pass over them: {items}."),
    "level-of-effort": note(
        "Level-of-effort rows drive nothing and are left out, with their links: {items}."
    ),
    "cancelled": note("By their status these will not be done, so their links pass through them: {items}."),
    "rates-left-out": warning(
        "This is a plan's table, from which the rates were left out, so its costs lack what people are paid.",
        "Plan from the source, or from the plan file.",
    ),
    "summaries": note("Summary rows are not work, and their links pass to the rows below them: {items}."),
    "summary-resources": note("The resources of summary rows are ignored: {items}."),
    "summary-reach": note("There are no outline levels, so a summary is taken to reach to the next one."),
    "summaries-inferred": note(
        "These are taken for summaries because they are the span or the sum of the rows below them: {items}.",
        "{--column:outline_level=none} keeps them as work.",
    ),
    "summaries-doubted": question(
        "these rows look like summaries, but nothing proves it: {items}", 'add a column "outline level"'
    ),
    "unlinked-rows": note(
        "These rows have no links and count as work: {items}.", "Delete any that only sum up others."
    ),
    # Durations
    "no-estimates": question(
        "{count} activit{count:y has/ies have} no duration: {rows}",
        "fill in each, with 0 for a milestone",
    ),
    "default-duration": warning("Activities with no estimate are given {days} day{days:/s} each: {items}."),
    "one-date-day": warning(
        "These have one date and no duration, so each is taken to last that day: {items}.",
        "{--default-duration} gives them longer.",
    ),
    "one-date-milestone": warning("These have one date and no duration, so they are milestones: {items}."),
    "all-one-figure": note(
        "Each activity has one duration and no range, and is taken to last from {low} to {high} times as "
        "long.",
        "{--spread} changes this.",
    ),
    "one-figure": note(
        "Activities with one duration and no range are taken to last from {low} to {high} times as long: "
        "{items}.",
        "{--spread} changes this.",
    ),
    "missing-end": note("A missing end of a range is {low} or {high} times the likely duration: {items}."),
    "missing-likely": note("Without a likely duration, the middle of the range is taken: {items}."),
    "p50-as-likely": note("The P50 is taken as the likely duration."),
    "likely-wins": note('Where there is a likely duration, "{title}" is ignored.'),
    "people-need-effort": warning(
        'These have a duration, which more people do not shorten, so "max people" has no effect: {items}.',
        'Give their work in a column "effort".',
    ),
    "people-need-names": question(
        '{items:quoted} {items:has/have} "max people", and nobody to share the work',
        'name a crew or a skill in a column "resources"',
    ),
    "effort-exceeds-time": question(
        'the people of {items:quoted} cannot do the work under "{title}" within the duration',
        "name more people, or leave one of the two figures blank",
    ),
    "hours-are-effort": note(
        '"{title}" is far shorter than the time from start to finish, so it is taken for effort and is '
        "ignored.",
        "{--column:duration={title}} reads it.",
    ),
    "durations-all-zero": note(
        '"{title}" is 0 in every row, so the durations come from the starts and finishes.'
    ),
    "durations-from-dates": note("Without a duration, the {what} from start to finish are taken{ends}."),
    "shared-days": note(
        "These hand over on their finish day, so that day counts for the successor: {items}."
    ),
    "converted": note(
        "Times are converted to {unit}s: a day is {hours} hours, a week {days} days, and a month 4 weeks."
    ),
    "elapsed-approximated": note(
        "Elapsed time is approximated as {days} working days in 7.",
        "With a start date ({--start}), and no working time in the same estimate, it is exact.",
    ),
    "time-spans": note('The time spans under "{title}" are read as {reading}.'),
    # Units and dates
    "unknown-unit": question(
        'the unit "{unit}" of the column "{title}" is not known',
        "convert the durations to hours, days, weeks or months, and name that in the title",
    ),
    "minutes-or-seconds": question(
        'the figures of the column "{title}" may be minutes or seconds, and it names no unit',
        "name the unit in the title",
    ),
    "time-per-unit": question(
        '"{title}" seems to be the time for one unit of a quantity', 'add a column "duration" for the whole'
    ),
    "unit-of-periods": question(
        '"{title}" numbers periods, and nothing says how long one is',
        'name the unit in the title, as in "Start week"',
    ),
    "unit-shown": note('"{title}" is read in {unit}, as {evidence}.', _OTHER_UNIT),
    "week-shown": note(
        'The table\'s dates show that "{title}" is in {unit}, so all of those are worked.',
        "{--workweek} or {--duration-unit} overrules this.",
    ),
    "unit-not-needed": warning("The unit that was given has no effect: the durations come from the dates."),
    "periods": note("The starts are read as numbers of {unit}s."),
    "date-order": question('"{written}" could be {first} or {second}', "write it as year-month-day"),
    "date-order-shown": note("Dates are read in the order {order}, in which the starts and finishes agree."),
    "time-zone": note(
        "The times are in UTC, and are moved by {hours} hours so that work starts in the morning."
    ),
    "start-unread": question("{fault}. The order of the work depends on it"),
    "start-faulty": error("{fault}. The other starts order the work, so this one is needed too"),
    "before-summary": error(
        '"{id}" starts weeks before its summary "{summary}", and the project would start with it',
        "correct one of the dates",
    ),
    "before-start": question(
        '"{id}" starts on {day}, before the project does on {start}', "correct one of the dates"
    ),
    "past-finish": question(
        "by their starts and durations, these end weeks after the table's last finish: {items}",
        "correct their durations or their dates",
    ),
    "maybe-percent": error(
        "this kind of workbook does not tell whether {figure:g} is shown as {figure:.0%}",
        'save it as xlsx, or name a unit of time in the title, as in "Delay (days)"',
    ),
    "starts-ignored": note(
        "{count} start date{count:/s} cannot be read, and {count:orders/order} no work: {example}."
    ),
    # Links
    "no-order": warning(
        "The table has no links, start dates or people, so all its work is planned to run at once.",
        'Add a column "predecessors", or name it with {--column:predecessors=TITLE}.',
    ),
    "link-direction": question(
        'the links under "{title}" name later rows, so they may be successors',
        'head it "predecessors" or "successors"',
    ),
    "list-or-range": error(
        '"{item}" could be a list or a range',
        'write "{ends}" for those two, or "{whole}" for all',
    ),
    "no-links": note("No column of predecessors is recognised, so there are no links."),
    "arrows": note("The activities are arrows: each follows those that end at its first event."),
    "percent-lag": note("A lag in percent is fixed at that share of the likely duration: {items}."),
    "links-of-modes": note("Links belong to an activity, so those of any mode hold for all: {items}."),
    "inner-links": note("Links between a summary and its own rows are left out: {items}."),
    # People and other resources
    "resources-column": note('The column "{title}" is read as the resources that the work needs.'),
    "demand-columns": note("These columns are read as demands for a resource: {items}."),
    "effort-columns": note(
        "These columns add up to the duration, so they are effort and not head counts, and each is read as "
        "that share of one unit: {items}."
    ),
    "owners-overlap": note(
        "The table's dates show these on several activities at once, so they limit nothing: {items}.",
        "{--column:resources={title}} makes each do one at a time.",
    ),
    "everyone": note('"{word}" is read as all of these: {items}.'),
    "unlisted": question(
        "the activities name {names:quoted}, which the list of people and resources lacks{hint}",
        "correct the name, or add it to the list",
    ),
    "namesakes": question('"{name}" and "{other}" may be one person', "write the name alike in every row"),
    "hours-or-people": question(
        "the capacity of {names:quoted} would be that many people of this name",
        'write it as "40 h/week" or "50%"',
    ),
    "outside-party": question(
        "{names:quoted} {names:has/have} several activities, and nothing says how many can run at once",
        'give a capacity on a sheet "Resources"',
    ),
    "no-capacity": note(
        "No capacity is stated for these resources, so each has its largest single demand: {items}.",
        "{--capacity:NAME=UNITS} states one.",
    ),
    "unused-resources": note("No activity uses these resources: {items}."),
    "unlimited": note("Resources without a limit are left out: {items}."),
    "part-time": note(
        "Work asks for the whole of these, so their capacity is read as part time, at which it takes longer: "
        "{items}."
    ),
    "leave-of-others": note("These are no resources of the project, so their leave has no effect: {items}."),
    "leave-not-taken": note("Leave that was refused, withdrawn or is spent working does not count: {items}."),
    "materials": note("Materials and costs in the list of resources are ignored: {items}."),
    # Money and risks
    "budgets-by-name": note(
        "By their names, these are budgets, which are spent and do not come back: {items}."
    ),
    "spent-from": note('The column "{title}" is spent from "{budget}".'),
    "cost-column": note(
        'The column "{title}" is read as what each activity costs, beside any rates.',
        "{--capacity:{name}=AMOUNT} sets a budget for it.",
    ),
    "several-currencies": question('the costs under "{title}" are in {signs}', "convert them to one"),
    "cost-holds-rates": note(
        "The activities' costs already hold their time at the rates, which is not added again."
    ),
    "rate-per-day": note("A rate without a unit is what one unit of a resource costs for a working day."),
    "mitigation-without-effect": note(
        "Mitigations with no mitigated probability or impact are not used, for: {items}."
    ),
    "impact-needs-unit": error(
        "the durations are in {unit}s, so this impact could be in those or in days",
        'name its unit in the title, as in "Impact (days)"',
    ),
    "risks-closed": note("By their status these risks no longer count: {items}."),
    "mitigation-without-price": warning(
        "The mitigations of these risks have no price, so they are not bought: {items}.",
        "Give each a cost, which is 0 if it is free.",
    ),
    # Due dates, projects and settings
    "due-needs-start": question(
        'the dates under "{title}" are due dates, and the project has no start date',
        'add "Start date" above the header',
    ),
    "due-unread": warning("Due dates that are no dates are ignored: {items}."),
    "due-of-summary": note("A summary's due date passes to the last activities below it: {items}."),
    "project-filled-down": note("A row with no project belongs to the project above it."),
    "settings-above": note("These settings are taken from above the header: {items}."),
    "holidays-need-start": warning(
        "Holidays have no effect, since the project has no start date.", "{--start} gives one."
    ),
}
