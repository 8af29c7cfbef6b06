"""The compiled engine's loops. They share one file because numba's cache misses edits in other files.

LLVM vectorises the loop over bits as long as it has no branch, no division and only 32-bit arithmetic.
numba widens integers to 64 bits, so every step of the hash is narrowed again with u32().
"""

from functools import partial
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import float32 as f32
from numba import int32 as i32
from numba import uint32 as u32
from numba import uint64 as u64
from numba.core import cgutils
from numba.extending import intrinsic

from bpso.support.compiling import compiled

LANES = 32  # rows are padded to a multiple of this, so that no sum ends in a scalar loop
FLIP_CELLS = 4096
CHUNK = 1024  # bits whose working arrays fit the first-level cache
NO_SCORE = np.iinfo(np.int64).min
_ROUNDER = np.float32(1.5 * 2**23)

# Without the runtime (_nrt), an array view costs no reference count.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "nnan", "ninf", "nsz"},
}
_intrinsic: Any = intrinsic  # its functions are called without their first argument
_inlined = numba.njit(forceinline=True, **_OPTIONS)
_cached: Any = partial(compiled, **_OPTIONS)


def _reinterpret(source: Any, target: Any) -> Any:
    """A function that reads the bits of a `source` number as a `target` number."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(target))

    return intrinsic(lambda _, value: (target(source), generate))


_as_float, _as_int = _reinterpret(i32, f32), _reinterpret(f32, i32)


@_inlined
def _splitmix(z: Any) -> Any:
    z = (z ^ (z >> u64(30))) * u64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> u64(27))) * u64(0x94D049BB133111EB)
    return z ^ (z >> u64(31))


@_inlined
def _keys(run_key: Any, t: int) -> tuple[Any, Any, Any]:
    """96 bits that key the hash for one iteration of one run."""
    first = _splitmix(run_key[0] + u64(t) * u64(0x9E3779B97F4A7C15))
    second = _splitmix(first ^ run_key[1])
    return u32(first), u32(second), u32(second >> u64(32))


@_inlined
def _hash(bit: int, keys: tuple[Any, Any, Any]) -> Any:
    """32 random bits from a keyed hash of the bit's index."""
    h = u32(u32(u32(bit) * u32(0x9E3779B9)) + keys[0])
    h = u32(u32(h ^ u32(h >> u32(16))) * u32(0x21F0AAAD))
    h = u32(u32(u32(h ^ u32(h >> u32(15))) + keys[1]) * u32(0x735A2D97))
    return u32(h ^ u32(h >> u32(15)))


@_inlined
def _r1_r2(h: Any) -> tuple[Any, Any]:
    """Two whole numbers below 2^16."""
    return f32(i32(h & u32(0xFFFF))), f32(i32(u32(h >> u32(16))))


@_inlined
def _r3(h: Any, keys: tuple[Any, Any, Any]) -> Any:
    """A whole number below 2^24, from one more keyed round."""
    return f32(i32(u32(u32(u32(h ^ keys[2]) * u32(0x846CA68B)) >> u32(8))))


@_inlined
def _velocity(v: Any, x: Any, p: Any, g: Any, h: Any, w: Any, c1: Any, c2: Any, v_max: Any) -> Any:
    """Eqs. 3 and 4. c1 and c2 come divided by the range of r1 and r2."""
    r1, r2 = _r1_r2(h)
    moved = w * v + c1 * r1 * f32(i32(i32(p) - i32(x))) + c2 * r2 * f32(i32(i32(g) - i32(x)))
    return min(max(moved, -v_max), v_max)


@_inlined
def _odds_against(v: Any, exponent: Any) -> Any:
    """e^(−a·v) = 2^y, where `exponent` is −a·log2(e). The polynomial's relative error is below 4e-6."""
    y = min(max(exponent * v, f32(-100)), f32(100))
    shifted = y + _ROUNDER  # its low bits now hold the whole number nearest to y
    f = y - (shifted - _ROUNDER)
    near = f32(0.0559178599) + f * f32(0.0095700967)
    near = f32(0.9999992614) + f * (f32(0.6931218148) + f * (f32(0.2402474496) + f * near))
    return _as_float(i32(_as_int(near) + i32(_as_int(shifted) << i32(23))))


@_inlined
def _flip_chance(v: Any, table: Any) -> Any:
    """A V shape, tabulated over |v|/(1 + |v|)."""
    place = f32(FLIP_CELLS) * abs(v) / (f32(1) + abs(v))
    cell = u32(i32(place))
    return table[cell] + (place - f32(i32(cell))) * (table[u32(cell + u32(1))] - table[cell])


@_inlined
def _move(swarm: Any, scratch: Any, keys: Any, inertia: Any, rule: Any, flip_table: Any) -> None:
    """One step of every bit of one swarm.

    Four short loops over a chunk beat one long one, whose chain of dependent instructions stalls the processor.
    """
    (hashes, odds), (w, w_differ, w_each) = scratch, inertia
    c1, c2, v_max, exponent = rule[0] * f32(2**-16), rule[1] * f32(2**-16), rule[2], rule[3]
    for first in range(0, len(swarm[1]), CHUNK):
        x, v, p, g = swarm[0][first:], swarm[1][first:], swarm[2][first:], swarm[3][first:]
        count = min(len(v), CHUNK)
        for k in range(count):
            hashes[k] = _hash(first + k, keys)
        if len(w_each):
            own = w_each[first:]
            for k in range(count):
                v[k] = _velocity(v[k], x[k], p[k], g[k], hashes[k], own[k], c1, c2, v_max)
        elif w_differ == w:
            for k in range(count):
                v[k] = _velocity(v[k], x[k], p[k], g[k], hashes[k], w, c1, c2, v_max)
        else:
            for k in range(count):
                v[k] = _velocity(v[k], x[k], p[k], g[k], hashes[k], w if p[k] == g[k] else w_differ, c1, c2, v_max)
        if len(flip_table):
            for k in range(count):
                v[k] = v[k] if abs(v[k]) > f32(1e-20) else f32(0)  # subnormal numbers are very slow
            for k in range(count):
                x[k] ^= _r3(hashes[k], keys) < f32(2**24) * _flip_chance(v[k], flip_table)
        else:
            for k in range(count):
                odds[k] = _odds_against(v[k], exponent)
            for k in range(count):
                r3 = _r3(hashes[k], keys)
                x[k] = r3 * odds[k] + r3 < f32(2**24)  # r3 < 1/(1 + e^−v), without dividing


@_inlined
def _dot(bits: Any, row: Any) -> Any:
    """`row` is padded with zeros, so reading on into the next particle adds nothing."""
    total = row.dtype.type(0)
    for d in range(len(row)):
        total = row.dtype.type(total + row.dtype.type(row[d] & -row.dtype.type(bits[d])))
    return total


@_inlined
def _score(bits: Any, to_beat: int, profits: Any, weights: Any, capacities: Any, floor: int) -> int:
    """The exact score, or `to_beat` as soon as it is clear that the score is no higher."""
    profit = _dot(bits, profits)
    if profit <= to_beat:
        return to_beat
    overload = 0
    for j in range(len(capacities)):
        overload += max(_dot(bits, weights[j]) - capacities[j], 0)
        if overload and floor - overload <= to_beat:
            return to_beat
    return floor - overload if overload else profit


@_inlined
def _copy(source: Any, target: Any, items: int) -> None:
    for d in range(items):
        target[d] = source[d]


@_intrinsic
def _count_columns(_: Any, bits: Any, stride: Any, rows: Any, ones: Any) -> Any:
    """Add to `ones` the sums of `LANES` columns of `bits`, over at most 255 rows, so that a byte holds each."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        first, target = (context.make_array(signature.args[k])(context, builder, arguments[k]).data for k in (0, 3))
        narrow, wide = ir.VectorType(ir.IntType(8), LANES), ir.VectorType(ir.IntType(32), LANES)
        total = cgutils.alloca_once_value(builder, ir.Constant(narrow, None))
        with cgutils.for_range(builder, arguments[2]) as loop:
            row = builder.bitcast(builder.gep(first, [builder.mul(loop.index, arguments[1])]), narrow.as_pointer())
            builder.store(builder.add(builder.load(total), builder.load(row, align=1)), total)
        target = builder.bitcast(target, wide.as_pointer())
        sums = builder.add(builder.load(target, align=4), builder.zext(builder.load(total), wide))
        builder.store(sums, target, align=4)

    return numba.void(bits, numba.intp, numba.intp, ones), generate


@_inlined
def _diversity(x: Any, particles: int, items: int, ones: Any) -> float:
    for d in range(len(ones)):
        ones[d] = 0
    for first in range(0, particles, 255):
        for d in range(0, len(ones), LANES):
            _count_columns(x[first * items + d :], items, min(particles - first, 255), ones[d:])
    pairs = 0
    for d in range(items):
        pairs += ones[d] * (particles - ones[d])
    return 2 * pairs / max(particles * (particles - 1), 1)


@_inlined
def _follow_ring(p: Any, p_score: Any, guide: Any, items: int, distance: int) -> None:
    particles = len(p_score)
    for i in range(particles):
        best = i
        for other in ((i + particles - distance) % particles, (i + distance) % particles):
            if p_score[other] > p_score[best]:
                best = other
        _copy(p[best * items :], guide[i * items :], items)


@_inlined
def _rank(particle: int, score: int, elite: Any, elite_score: Any) -> None:
    """Put a particle that beats the last of the elite in its place, behind those that it ties with."""
    place = len(elite) - 1
    while place and score > elite_score[place - 1]:
        elite[place], elite_score[place] = elite[place - 1], elite_score[place - 1]
        place -= 1
    elite[place], elite_score[place] = particle, score


@_inlined
def _learn(x: Any, g: Any, elite: Any, doubt: Any, strays: Any, rate: float) -> None:
    """The first half of `Learnt.adapt`: move each bit's doubt towards how often the elite strays in it."""
    items, total = len(g), 0
    for d in range(items):
        strays[d] = 0
    for i in elite:
        bits = x[i * items :]
        for d in range(items):
            strays[d] += bits[d] ^ g[d]
    for d in range(items):
        total += strays[d]
    if total:
        kept, gain = f32(1 - rate), f32(rate * items / total)
        for d in range(items):
            doubt[d] = max(kept * doubt[d] + gain * f32(strays[d]), f32(1e-12))  # subnormal numbers are very slow


@_inlined
def _share_out(doubt: Any, w: Any, miss_rate: float, floor: float, table: Any) -> float:
    """The second half: each bit's w, for every particle, from its share of the stray bits. Returns their mean."""
    items, total, cells, gain = len(doubt), 0.0, f32(len(table) - 2), f32(miss_rate / (1 + floor))
    for d in range(items):
        w[d] = cells * np.sqrt(min(gain * (doubt[d] + f32(floor)), f32(1)))
    for d in range(items):
        cell = u32(i32(w[d]))
        w[d] = table[cell] + (w[d] - f32(i32(cell))) * (table[u32(cell + u32(1))] - table[cell])
        total += w[d]
    while items < len(w):  # doubling makes few long copies of many short ones
        _copy(w, w[items:], min(items, len(w) - items))
        items *= 2
    return total / len(doubt)


@_inlined
def _claim(key: Any, claimed: Any) -> bool:
    """Put a selection's hash into a set, whose size is a power of two. False if it was already there."""
    key |= u64(1)  # 0 is a free slot
    last = u64(len(claimed) - 1)
    slot = (key >> u64(32)) & last
    while claimed[slot]:
        if claimed[slot] == key:
            return False
        slot = (slot + u64(1)) & last
    claimed[slot] = key
    return True


@_inlined
def _claim_only(hashes: Any, claimed: Any) -> None:
    for slot in range(len(claimed)):
        claimed[slot] = 0
    for key in hashes:
        _claim(key, claimed)


def _lanes_at(builder: Any, context: Any, kinds: Any, arguments: Any) -> tuple[Any, Any]:
    """For a row of `LANES` numbers and one number: the row's address as one vector, and the number in every lane."""
    vector = ir.VectorType(arguments[1].type, LANES)
    address = builder.bitcast(context.make_array(kinds[0])(context, builder, arguments[0]).data, vector.as_pointer())
    first = builder.insert_element(ir.Constant(vector, None), arguments[1], ir.IntType(32)(0))
    return address, builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))


@_intrinsic
def _lanes_from(_: Any, row: Any, least: Any) -> Any:
    """A bit for each lane of `row` that holds at least `least`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, leasts = _lanes_at(builder, context, signature.args, arguments)
        return builder.bitcast(builder.icmp_signed(">=", builder.load(address, align=4), leasts), ir.IntType(32))

    return u32(row, row.dtype), generate


@_intrinsic
def _add_to_lanes(_: Any, row: Any, amount: Any, lanes: Any) -> Any:
    """Add `amount` to each lane of `row` whose bit is set in `lanes`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address, amounts = _lanes_at(builder, context, signature.args, arguments)
        chosen = builder.bitcast(arguments[2], ir.VectorType(ir.IntType(1), LANES))
        added = builder.select(chosen, amounts, ir.Constant(amounts.type, None))
        builder.store(builder.add(builder.load(address, align=4), added), address, align=4)

    return numba.void(row, row.dtype, u32), generate


@_inlined
def _drop(takers: Any, room: Any, present: Any, order: Any, ranked_weights: Any) -> None:
    """From the least useful item up, for as long as a particle is overloaded."""
    fitting = u32(present)
    for j in range(len(room)):
        fitting = u32(fitting & _lanes_from(room[j], 0))
    for rank in range(len(order) - 1, -1, -1):
        if fitting == present:
            return
        dropping = u32(takers[order[rank]] & present & ~fitting)
        if dropping:
            takers[order[rank]] ^= dropping
            fitting = u32(present)
            for j in range(len(room)):
                _add_to_lanes(room[j], ranked_weights[rank, j], dropping)
                fitting = u32(fitting & _lanes_from(room[j], 0))


@_inlined
def _add(takers: Any, room: Any, present: Any, order: Any, ranked_weights: Any) -> None:
    """From the most useful item down, wherever it fits."""
    for rank in range(len(order)):
        adding = u32(~takers[order[rank]] & present)
        for j in range(len(room)):
            if not adding:
                break
            adding = u32(adding & _lanes_from(room[j], ranked_weights[rank, j]))
        if adding:
            takers[order[rank]] |= adding
            for j in range(len(room)):
                _add_to_lanes(room[j], -ranked_weights[rank, j], adding)


@_cached
def repair(x: Any, particles: int, weights: Any, capacities: Any, ranking: Any, space: Any) -> None:
    """Repair one swarm, `LANES` particles at a time, so that no branch depends on a single particle.

    `takers` has for each item a bit per particle, and `room` for each constraint a lane per particle.
    """
    order, ranked_weights, worth_adding = ranking
    takers, room = space
    items, constraints = len(order), len(capacities)
    for first in range(0, particles, LANES):
        count = min(particles - first, LANES)
        present = u32((1 << count) - 1)
        for d in range(len(takers)):
            takers[d] = 0
        for lane in range(count):
            bits = x[(first + lane) * items :]
            for d in range(len(takers)):
                takers[d] |= u32(u32(bits[d]) << u32(lane))
            for j in range(constraints):
                room[j, lane] = capacities[j] - _dot(bits, weights[j])
        _drop(takers, room, present, order, ranked_weights)
        _add(takers, room, present, order[:worth_adding], ranked_weights)
        for lane in range(count):
            bits = x[(first + lane) * items :]
            for d in range(items):
                bits[d] = u32(takers[d] >> u32(lane)) & u32(1)


@_cached
def advance(
    start: int, stop: int, state: Any, traces: Any, knapsack: Any, ranking: Any, rules: Any, learning: Any
) -> None:
    """Algorithm 1 for each run of a block. `compiled_form` packs the tuples."""
    xs, vs, ps, guides, gs, p_scores, g_scores, run_keys, ones, space, scratch, hashing = state
    p_hashes, item_keys, claimed = hashing  # see `distinct.py`
    distinct = len(item_keys) > 0
    best, diversity, inertia, spent = traces
    profits, weights, capacities, floor = knapsack
    rule, flip_table, w_differ, success_gain, ring_period, repairs, budget, stop_score = rules
    doubts, ws, elite, elite_score, miss_rates, weight_table, learning_rate, least_share, period = learning
    particles, items = p_scores.shape[1], gs.shape[1]
    for run in range(len(xs)):
        x, v, p, guide, g, p_score = xs[run], vs[run], ps[run], guides[run], gs[run], p_scores[run]
        for t in range(start, stop):
            if g_scores[run] >= stop_score:
                break
            improved, leader, scored = 0, -1, min(particles, budget - t * particles)
            spent[run] += scored
            if distinct:
                _claim_only(p_hashes[run], claimed)
            learns = len(elite) > 0 and t % period == 0 and scored == particles
            for place in range(len(elite)):
                elite_score[place] = NO_SCORE
            for i in range(scored):
                to_beat = min(p_score[i], elite_score[-1]) if learns else p_score[i]
                score = _score(x[i * items :], to_beat, profits, weights, capacities, floor)
                if learns and score > elite_score[-1]:
                    _rank(i, score, elite, elite_score)
                if score > p_score[i]:
                    if distinct:
                        key = _dot(x[i * items :], item_keys)
                        if not _claim(key, claimed) and t > 0:
                            continue
                        p_hashes[run, i] = key
                    improved += 1
                    p_score[i] = score
                    _copy(x[i * items :], p[i * items :], items)
                    if score > g_scores[run]:
                        g_scores[run], leader = score, i
            if leader >= 0:
                _copy(p[leader * items :], g, items)
                for i in range(particles):
                    _copy(g, guide[i * items :], items)
            if ring_period > 1 or (ring_period and improved):  # a fixed ring's guides change only with a best
                _follow_ring(p, p_score, guide, items, 1 + t % ring_period)
            best[run, t] = g_scores[run]
            diversity[run, t] = _diversity(x, scored, items, ones)
            inertia[run, t] += success_gain * (improved / particles)
            w = other_w = inertia[run, t]
            if w_differ >= 0:
                other_w, differ = w_differ, 0
                for k in range(len(v)):
                    differ += p[k] != guide[k]
                inertia[run, t] += (w_differ - w) * (differ / len(v))
            if learns:
                _learn(x, g, elite, doubts[run], ones, learning_rate)
                inertia[run, t] = _share_out(doubts[run], ws[run], miss_rates[t], least_share, weight_table)
            elif len(elite) and t:
                inertia[run, t] = inertia[run, t - 1]
            keys = _keys(run_keys[run], t)
            _move((x, v, p, guide), scratch, keys, (f32(w), f32(other_w), ws[run]), rule, flip_table)
            if repairs:
                repair(x, particles, weights, capacities, ranking, space)


@_cached
def fill_uniforms(run_key: Any, t: int, out: Any) -> None:
    """The r1, r2 and r3 of iteration t, a row each, so that tests can examine them and feed them to numpy."""
    keys = _keys(run_key, t)
    for k in range(out.shape[1]):
        (r1, r2), r3 = _r1_r2(_hash(k, keys)), _r3(_hash(k, keys), keys)
        out[0, k], out[1, k], out[2, k] = r1 * 2**-16, r2 * 2**-16, r3 * 2**-24


@_cached
def fill_chances(v: Any, exponent: Any, flip_table: Any, out: Any) -> None:
    """The transfer function as the kernel computes it, so that tests can bound its error."""
    for k in range(len(v)):
        out[k] = _flip_chance(v[k], flip_table) if len(flip_table) else 1 / (1.0 + _odds_against(v[k], exponent))
