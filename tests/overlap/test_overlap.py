from itertools import combinations
from random import Random

from encode import graphs, to_cnf
from encode.flatten import Problem, flatten
from encode.model import Before
from encode.overlap import Sunflower, difference_graph, maximal_scopes, sunflowers
from tests.support import case


def random_scopes(random, count, size):
    return [tuple(sorted(random.sample(range(size), random.randint(2, 6)))) for _ in range(count)]


def test_a_whole_sunflower_is_found():
    assert sunflowers(flatten(case("three-petals"))) == [
        Sunflower((0, 1, 2, 3), ((4,), (5,), (6,)))
    ]


def test_groups_that_the_user_names_replace_those_found():
    model = case("three-petals")
    model.group(*model.constraints[:2])
    expected = [Sunflower((0, 1, 2, 3), ((4,), (5,))), Sunflower((0, 1, 2, 3, 6))]
    assert sunflowers(flatten(model)) == expected


def test_groups_are_sunflowers_that_cover_every_scope_in_linear_size():
    random = Random(0)
    for count in (2, 5, 6, 40, 1500):
        scopes = random_scopes(random, count, 10 + count // 10)
        sets = set(map(frozenset, scopes))
        maximal = {tuple(sorted(s)) for s in sets if not any(s < other for other in sets)}
        assert set(maximal_scopes(scopes)) == maximal
        groups = sunflowers(Problem([], scopes))
        assert {scope for group in groups for scope in group.scopes} == maximal
        assert all(len(set(group.variables)) == len(group.variables) for group in groups)
        assert len(maximal) <= 5 or sum(len(group.scopes) for group in groups) <= 2 * len(maximal)


def test_a_scope_joins_the_partner_that_shares_most():
    noise = [(0, 10 + k) for k in range(8)]
    groups = sunflowers(Problem([], [(0, 1, 2, 3), (3, 8, 9), (0, 1, 2, 4), *noise]))
    assert Sunflower((0, 1, 2), ((3,), (4,))) in groups


def test_a_region_is_counted_once_however_often_it_is_used():
    def variables(*groups):
        model = case("three-petals")
        for group in groups:
            model.group(*(model.constraints[k] for k in group))
        return to_cnf(model, "decomposition").stats["variables"]

    assert variables((0, 1), (1, 2), (0, 2)) == variables((0, 1, 2))


def test_chains_of_orderings_are_differences():
    graph = difference_graph(Problem([None] * 4, [(2, 3)], {Before: [Before(1, 2), Before(0, 1)]}))
    assert [list(graphs.members(mask)) for mask in graph] == [[1, 2], [0, 2], [0, 1, 3], [2]]


def test_cliques_against_brute_force():
    random = Random(1)
    for _ in range(100):
        edges = {pair for pair in combinations(range(10), 2) if random.random() < 0.55}
        graph = graphs.from_cliques(10, edges)
        cliques = [
            subset
            for size in range(1, 11)
            for subset in combinations(range(10), size)
            if edges.issuperset(combinations(subset, 2))
        ]
        largest = graphs.largest_clique(graph)
        assert largest in cliques and len(largest) == len(cliques[-1])
        assert {pair for c in graphs.cover(graph) for pair in combinations(c, 2)} == edges
