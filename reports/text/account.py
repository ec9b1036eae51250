"""What a replayed program's calls did, as text."""

from reports.results import Account, PassAccount
from reports.text.escaping import printable, wrapped

FEW_RECORDS, FEW_PASSES, FEW_SENTENCES = 6, 6, 10
LONGEST_RECORD = 240  # characters


def format_account(account: Account) -> str:
    """The first few of everything. The report has the rest."""
    sections = list(map(_of_pass, account.passes[:FEW_PASSES]))
    sections += _more(len(account.passes) - FEW_PASSES, "passes")
    for title, sentences in (("In the program", account.errors), ("In the driver", account.bugs)):
        lines = [wrapped(each, "  - ") for each in sentences[:FEW_SENTENCES]]
        lines += _more(len(sentences) - FEW_SENTENCES, lead="  ")
        sections += ["\n".join([f"{title}:", *lines])] * bool(lines)
    return "\n\n".join(sections)


def _more(count: int, what: str = "", lead: str = "") -> list[str]:
    return [f"{lead}And {count:,} more{f' {what}' * bool(what)}, in the report."] * (count > 0)


def _of_pass(told: PassAccount) -> str:
    shown = [
        each if len(each) <= LONGEST_RECORD else each[:LONGEST_RECORD] + " ..."
        for each in told.records[:FEW_RECORDS]
    ]
    rest = len(told.records) + told.omitted - len(shown)
    lines = [printable(told.title), wrapped(told.result, "  ")]
    lines += [f"    {printable(each)}" for each in shown]
    lines += [f"    And {rest:,} more."] * (rest > 0)
    lines += [wrapped(each, "  - ") for each in told.remarks[:FEW_SENTENCES]]
    return "\n".join(lines + _more(len(told.remarks) - FEW_SENTENCES, lead="  "))
