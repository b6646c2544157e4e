"""No method is believed beyond what it declares."""

from support import ONE_LINE_FEATURES, variant, write

import bseq
from bseq.core.rules import RULES
from bseq.core.rules.rule import Rule
from bseq.modelling.catalogue import find_model
from bseq.solving.board import Board
from bseq.solving.methods import ANNEALING, Method
from bseq.solving.solve import whole_task

RELEASED = set(list(ONE_LINE_FEATURES)[:11])
JOB = "class A { job a time 3 pausable } minimize makespan"


def board(rules):
    return Board(whole_task(bseq.parse(f"{JOB} {rules}")))


def test_a_bound_may_ignore_a_rule_that_only_restricts():
    restricted = board("require makespan <= 9")
    restricted.raise_bound(Method("plain", "bseq", proves=True), 3)
    assert restricted.bound == 3


def test_a_claim_beyond_the_declared_rules_is_not_accepted():
    paused, method = board("downtime 2 to 4"), Method("rigid", "bseq", ["downtime"], proves=True)
    paused.raise_bound(method, 7)
    paused.declare_infeasible(method)
    assert (paused.bound, paused.infeasible) == (None, False)


def test_a_search_proves_nothing():
    plain = board("")
    plain.raise_bound(ANNEALING, 3)
    plain.declare_infeasible(ANNEALING)
    assert (plain.bound, plain.infeasible) == (None, False)


def test_a_rule_that_says_nothing_claims_nothing():
    traits = ("only_restricts", "earlier_is_never_worse", "mirrors", "exact_on_coarse_grid")
    assert not any(getattr(Rule(), trait) for trait in traits)
    assert Rule().gains_between_steps(bseq.parse(JOB), pulls_both_ways=False)
    assert len({rule.name for rule in RULES}) == len(RULES)


def features(path):
    return set(find_model(str(path)).words("features"))


def test_all_means_the_released_features(folder):
    header = '{# model\nfeatures: all\n#}\n{% extends "plant.mzn.j2" %}'
    assert features(write("mine.mzn.j2", header)) == RELEASED


def test_a_variant_inherits_later_features_only_while_it_only_adds(folder):
    assert features(variant("% nothing", "plant.mzn.j2")) == set(ONE_LINE_FEATURES)
    own = '{% extends "plant.mzn.j2" %}{% block constraints %}% my own{% endblock %}'
    assert features(write("own.mzn.j2", own)) == RELEASED


def test_the_plant_model_takes_every_rule():
    assert set(find_model("plant").words("features")) == set(ONE_LINE_FEATURES)
