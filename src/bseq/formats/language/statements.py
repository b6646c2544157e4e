"""A parse tree to a draft."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import cast

from lark import ParseTree, Token, Tree

from bseq.core import limits
from bseq.core.words import printable, quoted
from bseq.formats.draft import (
    Block,
    ClassDraft,
    CleanDraft,
    Combination,
    Comparison,
    Condition,
    CrewDraft,
    DowntimeDraft,
    Draft,
    Field,
    JobDraft,
    LineDraft,
    LineTable,
    PlainSetups,
    RuleDraft,
    SetupRule,
    SetupTable,
    TableSource,
    TermDraft,
)
from bseq.formats.language.parser import parse_tree
from bseq.formats.language.spelling import name_text
from bseq.formats.language.tokens import unquoted, word_of
from bseq.formats.source import Findings, TextSource, Word, tidy_name

# From so many lines on, the short cut through plain setup rules saves more than it costs.
MANY_SETUPS = 200
_OWN_STATEMENTS = {
    "line": ("holds", "downtime", "setup_rule", "setup_table", "setup_source", "clean"),
    "crew": ("downtime",),
}


def draft_of(text: str, file: str, findings: Findings) -> Draft:
    source = TextSource(file, text)
    tree, passed_by = _parsed(text, source)
    drafter = _Drafter(source, passed_by, findings)
    drafter.add_all(tree, drafter.draft)
    if drafter.draft.lines[1:] or drafter.draft.crews:
        drafter.warn_of_forgotten_braces(tree)
    return drafter.draft


def _parsed(text: str, source: TextSource) -> tuple[ParseTree, Mapping[int, PlainSetups]]:
    if text.lower().count("setup") >= MANY_SETUPS:
        from bseq.formats.language.plain_setups import parsed_by_short_cut

        if parsed := parsed_by_short_cut(source):
            return parsed
    return parse_tree(text, source), {}


def _path(token: Token) -> str:
    """A lone backslash shows that the path is written as it is, so a leading pair is a server's."""
    path, inner = unquoted(token), token[1:-1]
    as_it_is = "\\" in re.sub(r'\\["\\]', "", inner)
    return tidy_name(inner if as_it_is and re.match(r"\\\\[^\\]", inner) else path)


def _branches(tree: ParseTree, *kinds: str) -> list[ParseTree]:
    return [c for c in tree.children if isinstance(c, Tree) and (not kinds or c.data in kinds)]


class _Drafter:
    """`passed_by` has the rules that the parser has not seen, by the line of the one before."""

    def __init__(
        self, source: TextSource, passed_by: Mapping[int, PlainSetups], findings: Findings
    ) -> None:
        self.source = source
        self.passed_by = passed_by
        self.findings = findings
        self.draft = Draft(Word("", source, 1, 1))

    def word(self, token: Token) -> Word:
        return word_of(token, self.source)

    def words(self, tree: ParseTree) -> list[Word]:
        return [word_of(one, self.source) for one in tree.children if isinstance(one, Token)]

    def name_of(self, job: ParseTree) -> Word:
        return self.word(cast(Token, job.children[1]))

    def pairs(self, trees: list[ParseTree]) -> list[tuple[Word, Word]]:
        return [(words[0], words[-1]) for words in map(self.words, trees)]

    def fields(self, tree: ParseTree) -> list[Field]:
        parts = map(self.words, _branches(tree, "field", "job_flag", "setup_flag", "run"))
        return [Field(words[0], words[1] if len(words) > 1 else None) for words in parts]

    def on(self, tree: ParseTree) -> list[Word]:
        lists = list(map(self.words, _branches(tree, "on")))
        for keyword, *_ in lists[1:]:
            self.findings.error(keyword, '"on" is given twice', 'write "on {north, south}"')
        return [name for words in lists for name in words[2::2] or words[1:]]

    def add_all(self, tree: ParseTree, block: Block) -> None:
        for statement in _branches(tree):
            with self.findings.collecting():
                is_table = statement.data in ("setup_table", "line_table")
                (self.add_table if is_table else self.add)(statement, block)

    def warn_of_forgotten_braces(self, tree: ParseTree) -> None:
        """What follows a line or the crew, and stands further right, looks like its own."""
        for head, after in pairwise(_branches(tree)):
            if len(head.children) == 2 and after.data in _OWN_STATEMENTS.get(head.data, ()):
                (keyword, name), first = self.words(head), self.words(after)[0]
                leads = not self.source.lines[keyword.line - 1][: keyword.column - 1].strip()
                if leads and first.column > keyword.column:
                    owner = f"{keyword.key} {name_text(name.text)}"
                    message = (
                        f"this holds for all lines, since it is not in braces after {quoted(owner)}"
                    )
                    remedy = printable(f'write "{owner} {{ ... }}", or begin a new line with it')
                    self.findings.warn(first, message, remedy)

    def add_table(self, tree: ParseTree, block: Block) -> None:
        from bseq.formats.language.setup_tables import table_rows

        of_setups = tree.data == "setup_table"
        written, _, *cells, _ = cast(list[Token], tree.children[of_setups:])
        kind = self.word(written)
        rows = table_rows(kind, cells, self.source, self.findings, of_setups)
        if of_setups:
            block.setups.append(SetupTable(kind, rows))
        else:
            self.draft.line_tables.append(LineTable(kind, rows))

    def add(self, tree: ParseTree, block: Block) -> None:
        draft, words = self.draft, self.words(tree)
        match tree.data:
            case "title":
                draft.titles.append(words[1])
            case "job_class":
                self.job_class(tree, words[1])
            case "setup_rule":
                before, after = map(self.side, _branches(tree, "side"))
                wheres = _branches(tree, "where")
                conditions = [self.condition(where, words[0], 0) for where in wheres]
                block.setups.append(
                    SetupRule(words[0], before, after, self.fields(tree), conditions)
                )
                if plain := self.passed_by.get(words[0].line):
                    block.setups.append(plain)
            case "line":
                draft.lines.append(LineDraft(words[1]))
                self.add_all(tree, draft.lines[-1])
            case "crew":
                draft.crews.append(CrewDraft(words[1]))
                self.add_all(tree, draft.crews[-1])
            case "clean":
                counts_jobs = any(len(run.children) > 2 for run in _branches(tree, "run"))
                block.cleans.append(CleanDraft(words[0], self.fields(tree), counts_jobs))
            case "objective":
                draft.objectives.append((words[0], [self.sum(s) for s in _branches(tree)]))
            case "order":
                draft.class_orders.append(words[-1])
            case "precedence":
                draft.precedences.append((words[0], words[2], words[5]))
            case "cap":
                draft.caps.append((words[0], self.sum(_branches(tree)[0]), words[2]))
            case "downtime":
                ends = [self.words(moment) for moment in _branches(tree, "moment")]
                repeat = [word for part in _branches(tree, "repeat") for word in self.words(part)]
                block.downtime.append(DowntimeDraft(words[0], ends, repeat))
            case "calendar":
                draft.calendars.append(words[2])
            case "day_end":
                draft.day_ends.append(words[2])
            case "precision":
                draft.precisions.append(words[1])
            case "table_source" | "setup_source":
                written = [child for child in tree.children if isinstance(child, Token)][-1]
                self.table_source(tree, words[-3], words[-1]._replace(text=_path(written)), block)
            case rule:
                names = [self.words(subject)[0] for subject in _branches(tree)]
                block.rules.append(RuleDraft(str(rule), words, next(iter(names), None)))

    def attributes(self, tree: ParseTree) -> list[tuple[Word, Word]]:
        lists = _branches(tree, "attributes")
        return self.pairs([one for many in lists for one in _branches(many)])

    def job_class(self, tree: ParseTree, name: Word) -> None:
        owner = ClassDraft(name, self.fields(tree), self.attributes(tree), self.on(tree))
        self.draft.classes.append(owner)
        for job in _branches(tree, "job"):
            fields, on, pairs = self.fields(job), self.on(job), self.attributes(job)
            self.draft.jobs.append(
                JobDraft(self.name_of(job), name, fields, on=on, attributes=pairs)
            )

    def side(self, tree: ParseTree) -> list[Word] | None:
        words = self.words(tree)
        if len(words) > 1:
            return words[1::2]
        return None if words[0].text == "*" and not words[0].quoted else words

    def condition(self, tree: ParseTree, at: Word, depth: int) -> Condition:
        parts = _branches(tree)
        depth += tree.data in ("group", "negation")
        if depth > limits.NESTING or len(parts) > limits.TERMS_IN_A_STATEMENT:
            limit = f"{limits.NESTING} levels of nesting or {limits.TERMS_IN_A_STATEMENT:,} parts"
            raise at.error(f"this condition is over the limit of {limit}", "use several rules")
        if tree.data == "comparison":
            left, *right = (self.words(part)[0] for part in parts)
            comparator = self.words(tree)[0].text if right else "="
            return Comparison(left, comparator, right[0] if right else None)
        inner = [self.condition(part, at, depth) for part in parts]
        joint = {"either": "or", "negation": "not"}.get(tree.data, "and")
        return Combination(joint, inner) if joint == "not" or len(inner) > 1 else inner[0]

    def sum(self, tree: ParseTree) -> list[TermDraft]:
        terms = []
        for term in _branches(tree):
            by_type = {t.type: self.word(t) for t in term.children if isinstance(t, Token)}
            terms.append(TermDraft(by_type["WORD"], by_type.get("VALUE")))
        return terms

    def table_source(self, tree: ParseTree, kind: Word, path: Word, block: Block) -> None:
        columns = [one for many in _branches(tree, "columns") for one in _branches(many)]
        options = self.pairs(_branches(tree, "table_option"))
        conditions = [self.condition(where, kind, 0) for where in _branches(tree, "where")]
        source = TableSource(kind, path, options, self.pairs(columns), conditions)
        if tree.data == "setup_source":
            block.setups.append(setups := SetupTable(kind))
            source = source._replace(setups=setups)
        elif kind.key in ("rate", "time"):
            self.draft.line_tables.append(by_line := LineTable(kind, from_file=True))
            source = source._replace(by_line=by_line)
        elif kind.key == "jobs":
            self.draft.jobs.append(source)
        self.draft.tables.append(source)
