"""From a file to its plan, or to what stands in the way. Commands and pages both start here."""

from dataclasses import dataclass, field

from django.core.exceptions import ValidationError

from accounts.access import require_role_anywhere
from accounts.models import Role, User
from spreadsheets.bulk import rare_garbage_collection
from spreadsheets.importing.conventions import decide
from spreadsheets.importing.drive_plan import DrivePlan
from spreadsheets.importing.findings import Answers, Problem, Progress, Question, QuestionError, unreported
from spreadsheets.importing.plans import Plan
from spreadsheets.importing.reading_plan import ReadingPlan
from spreadsheets.importing.records import records_of, report
from spreadsheets.importing.tables import Column, open_table
from spreadsheets.importing.vocabulary import DRIVES, READINGS

VOCABULARIES = {"drives": DRIVES, "readings": READINGS}
_PLANS: dict[str, type[Plan]] = {"drives": DrivePlan, "readings": ReadingPlan}


@dataclass
class Examination:
    columns: list[Column] = field(default_factory=list)
    mapping_fault: str = ""
    questions: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # None while the mapping or a question is open. It may be stored only if there are no problems.
    plan: Plan | None = None


@rare_garbage_collection()
def examine(
    *, actor: User | None, kind: str, content: bytes, answers: Answers, progress: Progress = unreported
) -> Examination:
    """Writes nothing. Raises UnreadableError for a file that no answer would help."""
    require_role_anywhere(actor, Role.PLANNER)
    try:
        table = open_table(content, VOCABULARIES[kind], answers)
    except QuestionError as error:
        return Examination(questions=[error.question])
    found = Examination(table.columns, table.mapping_fault(), notes=table.notes, problems=table.problems)
    if found.mapping_fault:
        return found
    conventions = decide(table, answers)
    records = list(records_of(table, conventions))
    plan = _PLANS[kind](actor=actor, site_name=answers.site)
    found.questions = list(filter(None, [*conventions.questions, plan.site_question(records)]))
    if found.questions:
        return found
    plan.load(records)
    for done, record in enumerate(records, 1):
        try:
            plan.add(record)
        except ValidationError as error:
            report(table, record, error)
        progress(done, len(records))
    found.problems.sort(key=lambda problem: problem.row)
    found.notes += [*conventions.notes, *plan.notes()]
    found.plan = plan
    return found
