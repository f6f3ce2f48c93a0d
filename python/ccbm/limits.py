"""The largest inputs that ccbm takes. Anything past them is refused before work starts."""

FILE_BYTES = 256 * 2**20
UNPACKED_BYTES = 512 * 2**20
ACTIVITIES = 50_000
LINKS = 1_000_000
MODES = 100  # of one activity
OUTLINE_LEVELS = 100  # summaries above one activity; deeper ones count as at this level
RESOURCES = 5_000
PERIODS = 2_000  # periods and absences of one resource
RISKS = 2_000  # risk events, and as many common causes
CALENDARS = 500
CALENDAR_YEARS = 150  # exceptions later than this after the start are refused
DURATION_STEPS = 4_000_000  # one duration or lag; beyond 2**22 an f32 no longer holds half steps
HORIZON_STEPS = 1_000_000_000  # all activities one after another, at their longest
SCENARIOS = 1_000_000_000
PRIORITY_ACTIVITIES = 2_000  # simulating a priority policy is quadratic in the activities
THREADS = 1_024
ALLOWANCE_SIGMA = 2
ALLOWANCE_MEDIAN = 10  # and its inverse is the least
RECORD_ROWS = 100_000  # past projects, and as many of their activities
RECORD_RATIO = 50  # between a past project's planned and actual length
MONEY = 1e15  # one cost, rate or price
COST_SCENARIOS = 10_000_000  # each is kept, in 12 bytes
TARGETS = 1_000  # projects, due dates and milestones that get a date of their own
