from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slicectl.embed.engine import embed
from slicectl.embed.settings import Settings
from slicectl.model.allocation import Allocation
from slicectl.model.plan import Passage, Trouble
from slicectl.model.request import Node
from slicectl.model.usage import booked
from slicectl.model.verifier import overbooked, verify
from slicectl.reconfigure import terms
from slicectl.reconfigure.make_room import make_room
from slicectl.reconfigure.planner import plan_moves
from slicectl.reconfigure.terms import Aim, Policy, Tenant
from tests.support.models import request, requests, ring, substrates


class World:
    """Makes moves as the referee would, checking each."""

    def __init__(self, substrate, arrivals=()):
        self.substrate, self.tenants, self.out = substrate, {}, {}
        for asked in arrivals:
            if isinstance(found := embed(substrate, asked, self.used(), Settings()), Allocation):
                self.add(asked, found)

    def add(self, asked, allocation, **standing):
        name = f"s{len(self.tenants)}"
        self.tenants[name] = Tenant(name, asked, allocation, **standing)

    def guest(self, host, cpu, vm=True, restartable=False, **standing):
        asked = request([Node("a", size={"cpu": cpu}, vm=vm)], restartable=restartable)
        self.add(asked, Allocation({"a": host}, {}), **standing)

    def change(self, name, **standing):
        self.tenants[name] = replace(self.tenants[name], **standing)

    def used(self):
        return sum((booked(each.request, each.allocation) for each in self.tenants.values()), Counter())

    def now(self, fenceable=()):
        return terms.Testbed(self.substrate, list(self.tenants.values()), self.used(), self.out, fenceable)

    def plan(self, **policy):
        return plan_moves(self.now(), Policy(**policy), Settings())

    def make(self, moves):
        for move in moves:
            tenant, before = self.tenants[move.slice], self.used()
            arriving = Counter()
            for node in (node for node in tenant.request.nodes if node.id in move.guests):
                arriving.update({(move.after.hosts[node.id], k): v for k, v in tenant.request.reserved(node).items()})
            assert overbooked(self.substrate, arriving, before) == []
            others = before - booked(tenant.request, tenant.allocation)
            assert verify(self.substrate.without(self.out), tenant.request, move.after, others) == []
            assert {node for node, host in move.after.hosts.items() if host != move.before.hosts[node]} == set(
                move.guests
            )
            self.change(move.slice, allocation=move.after, former=(*tenant.former, move.memo))
            after = self.used()
            for shift in move.shifts:
                assert (shift.before, shift.after) == tuple(
                    each[shift.component, shift.resource] for each in (before, after)
                )


def between(a, b, kbps):
    return request([Node("a", host=a), Node("b", host=b)], [("a", "b", kbps)], split=False)


def test_the_move_that_wastes_least_bandwidth_relieves_a_hot_link():
    (move,), _ = World(ring(), [between("h0", "h2", 20), between("h0", "h1", 70)]).plan()
    assert (move.slice, move.after.routes["l0"][0].path) == ("s0", ("h0", "h4", "h3", "h2"))
    assert move.why == "link c0 is 90% booked, past the threshold of 80%"
    assert move.gain > move.cost > 0


def test_nothing_moves_at_the_threshold_or_when_it_would_only_shift_the_heat():
    for kbps in (80, 90):
        assert World(ring(), [between("h0", "h1", kbps)]).plan() == ([], {})


@pytest.mark.parametrize("standing", [{"pinned": True}, {"time_left": 500}, {"since_moved": 60}, {"sound": False}])
def test_some_slices_are_left_alone(standing):
    world = World(ring(), [between("h0", "h2", 20), between("h0", "h1", 70)])
    world.change("s0", **standing)
    assert world.plan() == ([], {})


def test_the_slice_of_lowest_priority_is_disturbed():
    world = World(ring(), [between("h0", "h2", 45), between("h0", "h2", 45)])
    world.change("s1", allocation=world.tenants["s0"].allocation)
    for important, other in (("s0", "s1"), ("s1", "s0")):
        world.change(important, priority=1)
        world.change(other, priority=0)
        assert [move.slice for move in world.plan()[0]] == [other]


def test_only_the_links_that_must_change_do():
    nodes = [Node(name, host=host) for name, host in zip("abc", ("h0", "h2", "h3"), strict=True)]
    world = World(ring(), [request(nodes, [("a", "b", 20), ("b", "c", 5)]), between("h0", "h1", 70)])
    (move,), _ = world.plan()
    assert [link for link, route in move.after.routes.items() if route != move.before.routes[link]] == ["l0"]


@pytest.mark.parametrize(
    ("vm", "restartable", "how"), [(True, False, Passage.LIVE), (False, True, Passage.COPIED), (False, False, None)]
)
def test_a_container_leaves_a_hot_host_only_if_its_owner_allows(vm, restartable, how):
    world = World(ring(cpu=10))
    world.guest("h0", 4, vm, restartable)
    world.guest("h0", 5, pinned=True)
    assert [move.guests for move in world.plan()[0]] == [{"a": how}] * bool(how)


def test_balancing_needs_no_threshold_and_consolidating_frees_hosts():
    world = World(ring(cpu=10))
    for cpu in (3, 3):
        world.guest("h0", cpu)
    assert world.plan()[0] == []
    world.make(world.plan(aim=Aim.BALANCE)[0])
    assert len({each.allocation.hosts["a"] for each in world.tenants.values()}) == 2
    world.guest("h4", 5)
    world.make(moves := world.plan(aim=Aim.CONSOLIDATE)[0])
    assert [move.why.startswith("it frees") for move in moves] == [True]
    assert sorted(amount for (_, name), amount in world.used().items() if name == "cpu") in ([3, 8], [5, 6])


def test_a_guest_leaves_a_silent_host_only_if_that_is_off_or_can_be_switched_off():
    world = World(ring(cpu=10))
    world.guest("h0", 4, vm=False, since_moved=0)
    world.out["h0"] = Trouble.DOWN
    moves, stuck = world.plan()
    assert (moves, "may still be running on h0" in stuck["s0"]) == ([], True)
    assert plan_moves(world.now({"h0"}), Policy(), Settings())[0][0].guests == {"a": Passage.AFRESH}
    for trouble, how in ((Trouble.DEAD, Passage.AFRESH), (Trouble.DRAINED, Passage.COPIED)):
        world.out["h0"] = trouble
        assert world.plan(max_moves=0)[0][0].guests == {"a": how}


def test_others_move_for_a_refused_request_only_if_that_lets_it_in():
    world = World(ring(), [between("h0", "h2", 60), between("h0", "h4", 30)])
    assert make_room(world.now(), between("h0", "h1", 101), 1e6, Policy(), Settings()) is None
    asked = between("h0", "h1", 90)
    assert not isinstance(embed(world.substrate, asked, world.used(), Settings()), Allocation)
    moves, allocation = make_room(world.now(), asked, 1e6, Policy(), Settings())
    world.make(moves)
    assert ([move.why for move in moves], verify(world.substrate, asked, allocation, world.used())) == (
        ["it makes room for a new slice"],
        [],
    )
    world = World(ring(), [between("h0", "h2", 60), between("h0", "h4", 50)])
    assert make_room(world.now(), asked, 1e6, Policy(), Settings()) is None


def crowded(substrate, arrivals):
    """Placed by a greedy algorithm, so that there is something to improve."""
    world = World(substrate)
    for asked in arrivals:
        asked = replace(asked, restartable=True)
        if isinstance(found := embed(substrate, asked, world.used(), Settings("g-sp")), Allocation):
            world.add(asked, found)
    return world


WORLDS = st.builds(crowded, substrates(), st.lists(requests(), min_size=3, max_size=8))
EAGER = {"host_threshold": 0.5, "link_threshold": 0.5, "migration_cost": 0.01, "disruption_cost": 0.001, "rest": 0}


@settings(max_examples=100)
@given(WORLDS, st.sampled_from(Aim))
def test_every_step_fits_and_runs_come_to_rest_with_no_slice_going_back(world, aim):
    visited = {name: [each.allocation] for name, each in world.tenants.items()}
    for _ in range(20):
        world.make(moves := world.plan(aim=aim, max_moves=2, **EAGER)[0])
        assert len(moves) <= 2
        for move in moves:
            assert all(
                (each.hosts, each.routes) != (move.after.hosts, move.after.routes) for each in visited[move.slice]
            )
            visited[move.slice].append(move.after)
        if not moves:
            break
    assert moves == []


@settings(max_examples=60)
@given(WORLDS, st.data())
def test_every_slice_leaves_what_is_drained_or_says_why_not(world, data):
    part = data.draw(st.sampled_from([*world.substrate.host, *world.substrate.cable]))
    world.out[part] = Trouble.DRAINED
    moves, stuck = world.plan(**EAGER)
    world.make(moves)
    for name, tenant in world.tenants.items():
        flows = [flow for route in tenant.allocation.routes.values() for flow in route]
        assert (part in tenant.allocation.touched_hosts() or any(part in flow.cables for flow in flows)) == (
            name in stuck
        )


@settings(max_examples=60)
@given(WORLDS, requests())
def test_room_that_is_made_is_really_there(world, asked):
    if room := make_room(world.now(), asked, 1e6, Policy(**EAGER), Settings()):
        world.make(room[0])
        assert verify(world.substrate, asked, room[1], world.used()) == []


def test_a_move_leaves_room_for_the_reservations_that_its_slice_will_meet():
    world = World(ring(3, cpu=10))
    world.guest("h0", 6, time_left=5000)
    world.guest("h1", 6, deployed=False, starts_in=4000, time_left=9000)
    world.guest("h2", 6, deployed=False, starts_in=4500, time_left=9000)

    def moves(out):
        now = replace(world.now(), used=booked(world.tenants["s0"].request, world.tenants["s0"].allocation), out=out)
        found, stuck = plan_moves(now, Policy(), Settings())
        return {move.slice: move.after.hosts["a"] for move in found}, list(stuck)

    assert moves({"h0": Trouble.DRAINED}) == ({}, ["s0"])
    assert moves({"h2": Trouble.DRAINED}) == ({}, ["s2"])
    world.change("s0", time_left=4500)
    assert moves({"h0": Trouble.DRAINED}) == ({"s0": "h2"}, [])
    assert moves({"h2": Trouble.DRAINED}) == ({"s2": "h0"}, [])
