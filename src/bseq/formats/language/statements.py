"""A parse tree to a draft."""

import re
from collections.abc import Sequence
from typing import cast

from lark import ParseTree, Token, Tree

from bseq.core import limits
from bseq.formats.draft import (
    ClassDraft,
    Combination,
    Comparison,
    Condition,
    DowntimeDraft,
    Draft,
    Field,
    JobDraft,
    PlainSetups,
    RuleDraft,
    SetupRule,
    SetupTable,
    TableSource,
    TermDraft,
)
from bseq.formats.language.parser import parse_tree
from bseq.formats.language.tokens import unquoted, word_of
from bseq.formats.source import Findings, TextSource, Word, tidy_name

# From so many lines on, the short cut through plain setup rules saves more than it costs.
MANY_SETUPS = 200


def draft_of(text: str, file: str, findings: Findings) -> Draft:
    source = TextSource(file, text)
    drafter = _Drafter(source, findings)
    for statement in _statements(text, source):
        if isinstance(statement, PlainSetups):
            drafter.draft.setups.append(statement)
            continue
        with findings.collecting():
            drafter.add(statement)
    return drafter.draft


def _statements(text: str, source: TextSource) -> Sequence[ParseTree | PlainSetups]:
    if text.lower().count("setup") >= MANY_SETUPS:
        from bseq.formats.language.plain_setups import statements_by_short_cut

        if (statements := statements_by_short_cut(source)) is not None:
            return statements
    return _branches(parse_tree(text, source))


def _path(token: Token) -> str:
    """A lone backslash shows that the path is written as it is, so a leading pair is a server's."""
    path, inner = unquoted(token), token[1:-1]
    as_it_is = "\\" in re.sub(r'\\["\\]', "", inner)
    return tidy_name(inner if as_it_is and re.match(r"\\\\[^\\]", inner) else path)


def _branches(tree: ParseTree, *kinds: str) -> list[ParseTree]:
    return [c for c in tree.children if isinstance(c, Tree) and (not kinds or c.data in kinds)]


class _Drafter:
    def __init__(self, source: TextSource, findings: Findings) -> None:
        self.source = source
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
        parts = map(self.words, _branches(tree, "field", "job_flag", "setup_flag"))
        return [Field(words[0], words[1] if len(words) > 1 else None) for words in parts]

    def add(self, tree: ParseTree) -> None:
        if tree.data == "setup_table":
            from bseq.formats.language.setup_tables import setup_table

            _, kind, _, *cells, _ = (child for child in tree.children if isinstance(child, Token))
            self.draft.setups.append(
                setup_table(self.word(kind), cells, self.source, self.findings)
            )
            return
        draft, words = self.draft, self.words(tree)
        match tree.data:
            case "title":
                draft.titles.append(words[1])
            case "job_class":
                lists = _branches(tree, "attributes")
                attributes = self.pairs([one for many in lists for one in _branches(many)])
                draft.classes.append(ClassDraft(words[1], self.fields(tree), attributes))
                for job in _branches(tree, "job"):
                    draft.jobs.append(JobDraft(self.name_of(job), words[1], self.fields(job)))
            case "setup_rule":
                before, after = map(self.side, _branches(tree, "side"))
                wheres = _branches(tree, "where")
                conditions = [self.condition(where, words[0], 0) for where in wheres]
                draft.setups.append(
                    SetupRule(words[0], before, after, self.fields(tree), conditions)
                )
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
                draft.downtime.append(DowntimeDraft(words[0], ends, repeat))
            case "calendar":
                draft.calendars.append(words[2])
            case "day_end":
                draft.day_ends.append(words[2])
            case "precision":
                draft.precisions.append(words[1])
            case "table_source":
                written = [child for child in tree.children if isinstance(child, Token)][-1]
                self.table_source(tree, words[-3], words[-1]._replace(text=_path(written)))
            case rule:
                names = [self.words(subject)[0] for subject in _branches(tree)]
                draft.rules.append(RuleDraft(str(rule), words, next(iter(names), None)))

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

    def table_source(self, tree: ParseTree, kind: Word, path: Word) -> None:
        columns = [one for many in _branches(tree, "columns") for one in _branches(many)]
        options = self.pairs(_branches(tree, "table_option"))
        setups = SetupTable(kind) if kind.key in ("time", "cost") else None
        conditions = [self.condition(where, kind, 0) for where in _branches(tree, "where")]
        source = TableSource(kind, path, options, self.pairs(columns), setups, conditions)
        self.draft.tables.append(source)
        if setups is not None:
            self.draft.setups.append(setups)
        elif kind.key == "jobs":
            self.draft.jobs.append(source)
